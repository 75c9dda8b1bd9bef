import type { Response } from '../../fetch/response.js';
import { isRecord } from '../../parse/types.js';
import { Secrets, tokensIn } from '../../runtime/secrets.js';
import { collapseSpaces, excerpt } from '../../text/wording.js';
import type { Service } from './service.js';

const OVERLOADED = [429, 502, 503, 504];
/** Services use these both for a bad message and for a chat that is gone. */
const BAD_REQUEST = [400, 422];
const TOO_LARGE = 413;

export interface Refusal {
  /** `request` is either the message or the chat; `server` is either the message or a passing fault. */
  blames: 'load' | 'chat' | 'message' | 'request' | 'server';
  /** The status and the service's own words. */
  words: string;
  cure?: string;
}

export function readRefusal(response: Response, url: URL, service: Service<unknown>): Refusal {
  const { status, statusLine } = response;
  const body = response.body.toString('utf8', 0, 4000);
  const said = quote(explanationIn(response) ?? body, service.hasPlainPath ? [] : secretPartsOf(url));
  const words = said ? `${statusLine} (${said})` : statusLine;
  if (OVERLOADED.includes(status)) return { blames: 'load', words };
  if (status >= 500 || status === 408) return { blames: 'server', words };
  for (const [mark, cure] of service.cures ?? []) {
    const found = mark.exec(body);
    if (found) return { blames: 'chat', words, cure: cure.replace('$1', found[1] ?? '') };
  }
  if (status === TOO_LARGE || service.badMessage?.test(body)) return { blames: 'message', words };
  return { blames: BAD_REQUEST.includes(status) ? 'request' : 'chat', words };
}

function explanationIn(response: Response): string | undefined {
  const { description, message, error } = response.fields();
  const places = [description, message, isRecord(error) ? error.message : error];
  return places.find((text) => typeof text === 'string');
}

/** Those that look like a token, the last of the path, which may be a short topic, and the values in the query. */
function secretPartsOf(url: URL): string[] {
  return [...tokensIn(url.href), url.pathname.split('/').at(-1) ?? '', ...url.searchParams.values()];
}

/** The start of an answer. */
function quote(text: string, hidden: string[]): string {
  const parts = new Secrets();
  for (const part of hidden) parts.add(part);
  return excerpt(collapseSpaces(parts.hide(text)), 160);
}
