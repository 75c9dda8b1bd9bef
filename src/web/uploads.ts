import type { IncomingMessage } from 'node:http';
import { byteSize } from '../text/wording.js';
import { type HttpReply, textReply, unavailable } from './reply.js';

/** A signed body must be held before it can be proved. All bodies together may fill this many size limits. */
const BODIES_IN_MEMORY = 2;

interface Upload {
  size: number;
  isProved: boolean;
  finish(result: Buffer | HttpReply): void;
}

/** The bodies that are arriving. When they take too much memory, the oldest one that has shown no secret is refused. */
export class Uploads {
  private readonly running = new Set<Upload>();
  private heldBytes = 0;

  read(request: IncomingMessage, limit: number, isProved: boolean): Promise<Buffer | HttpReply> {
    const tooLarge = textReply(413, `The body is larger than limits.size (${byteSize(limit)})`);
    return new Promise((resolve) => {
      const chunks: Buffer[] = [];
      const finish = (result: Buffer | HttpReply): void => {
        if (this.running.delete(upload)) this.heldBytes -= upload.size;
        chunks.length = 0;
        request.off('data', take).resume();
        resolve(result);
      };
      const upload: Upload = { size: 0, isProved, finish };
      const take = (chunk: Buffer): void => {
        chunks.push(chunk);
        upload.size += chunk.length;
        this.heldBytes += chunk.length;
        if (upload.size > limit) finish(tooLarge);
        else this.shrinkTo(limit * BODIES_IN_MEMORY);
      };
      this.running.add(upload);
      request.on('data', take).on('close', () => finish(textReply(400, 'The body was cut off')));
      request.on('end', () => finish(Buffer.concat(chunks)));
      if (Number(request.headers['content-length']) > limit) finish(tooLarge);
    });
  }

  private shrinkTo(room: number): void {
    if (this.heldBytes <= room) return;
    const strangersFirst = [...this.running].sort((a, b) => Number(a.isProved) - Number(b.isProved));
    for (const upload of strangersFirst)
      if (this.heldBytes > room && upload.size > 0)
        upload.finish(unavailable('Too much is arriving at once'));
  }
}
