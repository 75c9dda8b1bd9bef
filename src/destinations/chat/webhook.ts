import { noteText, type Service } from './service.js';

export const webhook: Service<{ url: string; headers?: Record<string, string> }> = {
  pace: 0,
  request: ({ url, headers }, note) => ({
    url: new URL(url),
    headers: { 'idempotency-key': note.id, ...headers },
    json: {
      id: note.id,
      text: noteText(note, 16_000),
      feed: note.post?.feed,
      title: note.post?.title,
      url: note.post?.url,
    },
  }),
};
