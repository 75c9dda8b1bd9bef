import { configJsonSchema, type SchemaNode } from '../schema/global-schema.js';
import type { LoadContext } from './context.js';
import { type Environment, SECRETS_FILE } from './environment.js';
import type { Path } from './problems.js';
import { noteVariable, SECRET_NAME, secretsInUrl } from './secret-values.js';
import { describeUnknownKey } from './unknown-keys.js';
import { isMapping, type Mapping, type Value, type YamlFile } from './yaml.js';

interface Walk extends LoadContext {
  file: YamlFile;
  /** The schema's maps around the value, from the top down. */
  nodes: SchemaNode[];
}

/** Walks the file beside the schema: warns of unknown keys, fills in ${NAME}, and notes each secret. */
export function checkKeysAndFillVariables(root: Mapping, context: Omit<Walk, 'nodes'>): Mapping {
  return visit(root, configJsonSchema(), [], { ...context, nodes: [] }) as Mapping;
}

function visit(value: Value, schema: SchemaNode, path: Path, context: Walk): Value {
  if (typeof value === 'string') {
    // A string may be shorthand for a list with one item, or for a map with only its first key.
    const meant = schema.items ?? Object.values(schema.properties ?? {})[0] ?? schema;
    return meant.env ? fillIn(value, meant, path, context) : value;
  }
  if (schema.json)
    return {
      json: context.file.toJson(value, (text) => (schema.env ? fillIn(text, schema, path, context) : text)),
    };
  const { items, properties, additionalProperties } = schema;
  if (Array.isArray(value))
    return items ? value.map((item, index) => visit(item, items, [...path, index], context)) : value;

  const inside = { ...context, nodes: [...context.nodes, schema] };
  const visited = Object.create(null) as Mapping;
  for (const [key, child] of Object.entries(value)) {
    const known = properties ? Object.hasOwn(properties, key) && properties[key] : additionalProperties;
    if (properties && !known && !key.startsWith('x-'))
      context.report([...path, key], describeUnknownKey(key, value, path, inside.nodes), 'warning');
    visited[key] = isMapping(known) ? visit(child, known, [...path, key], inside) : child;
  }
  return visited;
}

/**
 * Whether a text has a `$NAME` meant as `${NAME}`. It would stay plain text, and be a secret that anybody can
 * guess.
 */
function lacksBraces(text: string, environment: Environment): boolean {
  return Array.from(text.matchAll(/\$([A-Z][A-Z\d_]{2,})\b/g)).some(
    ([reference, name = '']) => reference === text || name in environment,
  );
}

function fillIn(
  text: string,
  schema: SchemaNode,
  path: Path,
  { environment, secrets, report }: LoadContext,
): string {
  if (lacksBraces(text, environment))
    report(path, 'a $ with no braces is taken as plain text; write a variable as ${NAME}', 'warning');
  const filled = text.replace(/\$\{(\w+)\}/g, (reference, name: string, offset: number) => {
    const value = environment[name];
    if (!value)
      report(
        path,
        `${reference} is not set; set it in the environment, or in ${SECRETS_FILE} beside the config`,
      );
    else noteVariable(secrets, name, value, text.slice(0, offset));
    return value || reference;
  });
  const isCredential =
    ['headers', 'env'].includes(String(path.at(-2))) && SECRET_NAME.test(String(path.at(-1)));
  if (schema.secret || isCredential) secrets.add(filled);
  for (const secret of secretsInUrl(filled)) secrets.add(secret);
  return filled;
}
