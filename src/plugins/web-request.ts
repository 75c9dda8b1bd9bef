import type { Limits } from '../config/config.js';
import type { SiteClient } from '../fetch/site-client.js';
import type { WebAnswer, WebRequest } from './protocol.js';

/** A plugin's `fetch`. Its URL may come from anybody, so it is treated as that of an untrusted feed. */
export async function fetchForPlugin(
  request: WebRequest,
  client: SiteClient,
  limits: Limits['fetch'],
): Promise<WebAnswer> {
  const { method, headers } = request;
  const url = new URL(request.url);
  const site = { url, trusted: false, headers };
  const body =
    request.body === undefined
      ? undefined
      : { text: request.body, contentType: headers['content-type'] ?? 'text/plain' };
  const followsRedirects = method === (body ? 'POST' : 'GET');
  const response = followsRedirects
    ? (await client.get(url, site, { body, limits })).response
    : await client.request(url, site, { method, body, limits });
  if (!response.isWhole) throw new Error('the connection ended in the middle of the answer');
  return {
    status: response.status,
    headers: Object.entries(response.headers).map(([name, value]) => [name, String(value)]),
    // A copy, because a small Buffer shares its memory with others.
    body: new Uint8Array(response.body),
  };
}
