import { type Secrets, tokensIn } from '../../runtime/secrets.js';

export const SECRET_NAME = /auth(?!or)|authorization|cookie|token|secret|pass|key/i;
const LONG_CODE = /(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{12}|[\da-f]{8}-[\da-f-]{27}/i;
const HOST_NAME = /^(?:[a-z\d-]+\.)+[a-z]{2,12}(?::\d+)?$/;

/**
 * Not every variable is a secret: it may be a host, a user name or a search word, which posts must be able to
 * show.
 */
function isSecret(name: string, value: string, before: string): boolean {
  if (value.includes('://')) return false;
  const parameter = /[?&]([\w-]+)=$/.exec(before)?.[1];
  if (SECRET_NAME.test(`${name} ${parameter}`)) return true;
  if (LONG_CODE.test(value) && !HOST_NAME.test(value)) return true;
  return parameter !== undefined && !/^(?:[\p{L} ]{0,11}|\d{0,7})$/u.test(value);
}

/** The secrets in a URL: its password, and the values of parameters such as `token`. */
export function secretsInUrl(url: string): string[] {
  const password = /^\w+:\/\/[^/:]*:([^/]+)@/.exec(url)?.[1];
  const values = Array.from(url.matchAll(/[?&]([\w-]+)=([^&#]{8,})/g), ([, name = '', value = '']) =>
    /(?:^|[-_]|api|access)(?:auth|token|secret|password|key)$/i.test(name) ? value : '',
  );
  return [password ?? '', ...values].filter(Boolean);
}

/** Registers the value of a `${NAME}` as secret or as private. `before` is the text in front of the reference. */
export function noteVariable(secrets: Secrets, name: string, value: string, before: string): void {
  if (isSecret(name, value, before)) return secrets.add(value);
  secrets.addPrivate(value);
  for (const token of tokensIn(value))
    if (LONG_CODE.test(token) || SECRET_NAME.test(name)) secrets.add(token);
}
