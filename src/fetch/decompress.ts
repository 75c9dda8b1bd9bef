import { promisify } from 'node:util';
import { brotliDecompress, constants, gunzip, gunzipSync, inflate, inflateRaw } from 'node:zlib';
import { codeOf, messageOf } from '../runtime/errors.js';
import { byteSize } from '../text/wording.js';

export class TooLarge extends Error {
  constructor(limit: number) {
    super(`the document is larger than limits.size (${byteSize(limit)})`);
  }
}

const fromGzip = promisify(gunzip);
const fromZlib = promisify(inflate);
const fromDeflate = promisify(inflateRaw);
const fromBrotli = promisify(brotliDecompress);

/** Below this size, another thread costs more than it saves. Such a body unpacks to 16 MB at most. */
const SMALL = 16 * 1024;
const ZSTD_MARK = '28b52ffd';
const NO_ZSTD =
  'the document is compressed with zstd, which the bot cannot read. If headers sets Accept-Encoding, take zstd out; else set it to gzip';

/** Packed data has control codes within its first few bytes. */
function looksLikeText(bytes: Buffer): boolean {
  return !/[\0-\x08\x0e-\x1f]/.test(bytes.toString('latin1', 0, 512));
}

/** Unpacks a body of up to `limit` bytes. Content-Encoding is often wrong, so the first bytes count for more. */
export async function decompress(bytes: Buffer, encoding: string, limit: number): Promise<Buffer> {
  if (bytes.length < 2) return bytes;
  // A cut-off stream still gives what came before the cut.
  const options = { maxOutputLength: limit, finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 64 * 1024 };
  if (bytes.toString('hex', 0, 4) === ZSTD_MARK) throw new Error(NO_ZSTD);
  const isPacked = !looksLikeText(bytes) && bytes.toString('hex', 0, 2) !== '1f8b';
  let body = bytes;
  try {
    if (/\bbr\b/i.test(encoding) && isPacked)
      body = await fromBrotli(body, { ...options, finishFlush: constants.BROTLI_OPERATION_FLUSH });
    else if (/deflate/i.test(encoding) && isPacked) {
      body = await (body.readUInt16BE() % 31 === 0 && ((body[0] ?? 0) & 0x0f) === 8 ? fromZlib : fromDeflate)(
        body,
        options,
      );
    }
    // Twice, for a .gz file that the server compressed again.
    for (let round = 0; round < 2 && body[0] === 0x1f && body[1] === 0x8b; round++)
      body = body.length < SMALL ? gunzipSync(body, options) : await fromGzip(body, options);
    return body;
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw new TooLarge(limit);
    throw new Error(`the compressed document is damaged (${messageOf(error)})`);
  }
}
