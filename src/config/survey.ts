import type { Secrets } from '../secrets.js';
import { type Environment, SECRETS_FILE } from './environment.js';
import { type Path, type Report, suggestion } from './problems.js';
import { configOutline, type Outline } from './schema.js';
import { isMapping, type Mapping, type Value } from './yaml.js';

interface Survey {
  environment: Environment;
  secrets: Secrets;
  report: Report;
}

const SECRET_NAME = /auth|cookie|token|secret|password|key/i;

/** Walks the file beside the schema: warns of unknown keys, fills in ${NAME}, and notes each secret. */
export function surveyConfig(root: Mapping, survey: Survey): Mapping {
  return visit(root, configOutline(), [], survey) as Mapping;
}

function visit(value: Value, outline: Outline, path: Path, survey: Survey): Value {
  if (typeof value === 'string') {
    // A list may be written as its one item, and a map as its first key.
    const meant = outline.items ?? Object.values(outline.properties ?? {})[0] ?? outline;
    return meant.env ? fillIn(value, meant, path, survey) : value;
  }
  const { items, properties, additionalProperties } = outline;
  if (Array.isArray(value))
    return items ? value.map((item, index) => visit(item, items, [...path, index], survey)) : value;

  const visited = Object.create(null) as Mapping;
  for (const [key, child] of Object.entries(value)) {
    const known = properties ? Object.hasOwn(properties, key) && properties[key] : additionalProperties;
    if (properties && !known && !key.startsWith('x-')) {
      const message = `unknown key, which is ignored${suggestion(key, Object.keys(properties))}`;
      survey.report([...path, key], message, 'warning');
    }
    visited[key] = isMapping(known) ? visit(child, known, [...path, key], survey) : child;
  }
  return visited;
}

function fillIn(
  text: string,
  outline: Outline,
  path: Path,
  { environment, secrets, report }: Survey,
): string {
  const filled = text.replace(/\$\{(\w+)\}/g, (reference, name: string) => {
    const value = environment[name];
    if (!value)
      report(
        path,
        `${reference} is not set; set it in the environment, or in ${SECRETS_FILE} beside the config`,
      );
    secrets.add(value);
    return value || reference;
  });
  const isCredential =
    ['headers', 'env'].includes(String(path.at(-2))) && SECRET_NAME.test(String(path.at(-1)));
  if (outline.secret || isCredential) secrets.add(filled);
  secrets.add(/^\w+:\/\/[^/:]*:([^/]+)@/.exec(filled)?.[1]);
  for (const [, name = '', value] of filled.matchAll(/[?&]([\w-]+)=([^&#]{8,})/g)) {
    if (/(?:^|[-_]|api|access)(?:auth|token|secret|password|key)$/i.test(name)) secrets.add(value);
  }
  return filled;
}
