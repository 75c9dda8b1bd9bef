import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { FeedSettings } from '../config/schema/feed-schema.js';

/** Compares in constant time, whatever the lengths. */
export function isSameSecret(given: string | string[] | null | undefined, secret: string): boolean {
  return (
    typeof given === 'string' &&
    timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', secret, 'buffer'))
  );
}

/** The secret in an Authorization header: a bearer token, or the password of a browser's login box. */
export function tokenIn({ authorization = '' }: IncomingHttpHeaders): string | undefined {
  const [, scheme = '', value = ''] = /^(\w+) +(.+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'basic')
    return Buffer.from(value, 'base64')
      .toString()
      .replace(/^[^:]*:/, '');
  return scheme.toLowerCase() === 'bearer' ? Buffer.from(value, 'latin1').toString() : undefined;
}

type Hook = NonNullable<FeedSettings['hook']>;

/** What a request has that may prove it, apart from its body. */
export interface Credentials {
  headers: IncomingHttpHeaders;
  url: URL;
}

interface Sender {
  /** Headers that may hold the hex HMAC of the body. */
  signatures: string[];
  token?(headers: IncomingHttpHeaders): string | string[] | undefined;
  /** For a caller that gave none. */
  expected: string;
}

const STANDARD_SIGNATURE = 'webhook-signature';
/** Each costs a pass over the body of a request that is not yet proved. A proxy may add one of its own. */
const MOST_TIMESTAMPS = 2;

const general: Sender = {
  signatures: ['x-signature', 'x-grafana-alerting-signature', 'sentry-hook-signature'],
  token: tokenIn,
  expected: 'Authorization: Bearer SECRET, X-Signature: sha256=HEX',
};
const gitea: Sender = {
  signatures: ['x-gitea-signature', 'x-forgejo-signature', 'x-gogs-signature'],
  expected: 'X-Gitea-Signature or X-Forgejo-Signature',
};

const SENDERS: Record<Hook['from'], Sender> = {
  text: general,
  json: general,
  slack: general,
  discord: general,
  alertmanager: general,
  github: { signatures: ['x-hub-signature-256'], expected: 'X-Hub-Signature-256' },
  gitea,
  forgejo: gitea,
  gitlab: {
    signatures: [],
    token: (headers) => headers['x-gitlab-token'],
    expected: 'X-Gitlab-Token, webhook-signature',
  },
};

function signatureHeaders({ from, signature }: Hook): string[] {
  return [...SENDERS[from].signatures, ...(signature ? [signature.toLowerCase()] : [])];
}

export function expectedProof({ from, signature }: Hook): string {
  return `${signature ?? SENDERS[from].expected}, or ?token=SECRET in the URL`;
}

export function hasSignature(hook: Hook, headers: IncomingHttpHeaders): boolean {
  return [...signatureHeaders(hook), STANDARD_SIGNATURE].some((name) => headers[name] !== undefined);
}

function hasToken({ from, secret }: Hook, { headers, url }: Credentials): boolean {
  // People paste a secret into a URL as it is, and its + would be read as a space.
  const pasted = new URLSearchParams(url.search.replaceAll('+', '%2B'));
  const given = [SENDERS[from].token?.(headers), url.searchParams.get('token'), pasted.get('token')];
  return given.some((token) => isSameSecret(token, secret));
}

/** Grafana can sign a time before the body. Its user chooses the name of the header that holds the time. */
function signedPrefixes(headers: IncomingHttpHeaders): string[] {
  const times = Object.entries(headers).filter(
    ([name, value]) => name.includes('timestamp') && /^\d+$/.test(String(value)),
  );
  return ['', ...times.slice(0, MOST_TIMESTAMPS).map(([, time]) => `${time}:`)];
}

function hasHexSignature(hook: Hook, headers: IncomingHttpHeaders, body: Buffer): boolean {
  const given = signatureHeaders(hook)
    .flatMap((name) => headers[name] ?? [])
    .map((signature) => signature.replace(/^(?:sha256|v1)=/, '').toLowerCase());
  if (given.length === 0) return false;
  return signedPrefixes(headers).some((prefix) => {
    const right = createHmac('sha256', hook.secret).update(prefix).update(body).digest('hex');
    return given.some((signature) => isSameSecret(signature, right));
  });
}

/** Standard Webhooks. The signed id counts once, so a replay posts nothing, and no clock has to be right. */
function hasStandardSignature({ secret }: Hook, headers: IncomingHttpHeaders, body: Buffer): boolean {
  const { 'webhook-id': id, 'webhook-timestamp': time, [STANDARD_SIGNATURE]: given } = headers;
  if (!id || !given) return false;
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
  const right = createHmac('sha256', key).update(`${id}.${time}.`).update(body).digest('base64');
  return String(given)
    .split(' ')
    .some((signature) => isSameSecret(signature, `v1,${right}`));
}

export function isProved(hook: Hook, credentials: Credentials, body: Buffer): boolean {
  const { headers } = credentials;
  return (
    hasToken(hook, credentials) ||
    hasHexSignature(hook, headers, body) ||
    hasStandardSignature(hook, headers, body)
  );
}
