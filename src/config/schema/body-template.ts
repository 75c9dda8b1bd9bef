import { compileTemplate, fieldNames, type Template } from '../../python/format.js';
import { alternatives } from '../../text/wording.js';
import * as is from './values.js';

export const BODY_FIELDS = ['id', 'text', 'feed', 'title', 'url', 'summary', 'author', 'image'] as const;

/** JSON text, with a format string in the place of each string that is a value. */
export type BodyTemplate = (string | Template)[];

function compileString(literal: string): Template {
  const template = compileTemplate(JSON.parse(literal) as string);
  const unknown = fieldNames(template).find((name) => !BODY_FIELDS.some((field) => field === name));
  if (unknown) throw new Error(`has no {${unknown}}; use ${alternatives(BODY_FIELDS)}`);
  return template;
}

/** Compiles only the string values. The rest stays JSON text, so that a long number keeps all its digits. */
function compileBody(json: string): BodyTemplate {
  try {
    JSON.parse(json);
  } catch {
    throw new Error('must be a map, as {message: "{text}"}');
  }
  const parts = json.split(/("(?:[^"\\]|\\.)*")/);
  const isValue = (index: number): boolean => index % 2 === 1 && !/^\s*:/.test(parts[index + 1] ?? '');
  return parts.map((part, index) => (isValue(index) ? compileString(part) : part));
}

export const bodyTemplate: is.Setting<BodyTemplate> = is.requestBody
  .transform(({ text }, context) => is.attempt(context, () => compileBody(text)))
  .meta({ type: ['string', 'object', 'array'], env: true, json: true });
