import jmespath from 'jmespath';
import { messageOf } from '../errors.js';

const QUOTED = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`((?:\\.|[^`\\])*)`/gs;
const FUNCTIONS = new Set(
  (
    'abs avg ceil contains ends_with floor join keys length map max max_by merge min min_by not_null reverse sort ' +
    'sort_by starts_with sum to_array to_number to_string type values'
  ).split(' '),
);

function asJson(literal: string): string | undefined {
  try {
    return JSON.stringify(JSON.parse(literal));
  } catch {
    return undefined;
  }
}

/** Checks an expression, and turns each literal that is not JSON into a string, as Python's jmespath does. */
export function compileJmespath(source: string): string {
  const expression = source.replace(QUOTED, (quoted, inside: string | undefined) => {
    if (inside === undefined) return quoted;
    const literal = inside.replaceAll('\\`', '`').trimStart();
    const json = asJson(literal) ?? asJson(`"${literal}"`) ?? JSON.stringify(literal);
    return `\`${json.replaceAll('`', '\\u0060')}\``;
  });
  try {
    (jmespath as unknown as { compile(expression: string): unknown }).compile(expression);
  } catch (error) {
    throw new Error(`not a JMESPath expression: ${messageOf(error)}`);
  }
  for (const [, name = ''] of expression.replace(QUOTED, '""').matchAll(/(\w+)\s*\(/g)) {
    if (!FUNCTIONS.has(name)) throw new Error(`JMESPath has no function ${name}()`);
  }
  return expression;
}
