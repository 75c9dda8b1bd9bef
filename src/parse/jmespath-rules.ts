import jmespath from 'jmespath';
import { messageOf } from '../runtime/errors.js';
import { parseExactly } from './json.js';

const QUOTED = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`((?:\\.|[^`\\])*)`/gs;
/** A number without backticks that is compared or passed to a function, and so is no index. */
const BARE_NUMBER = /(?<=[<>=(,]\s*)-?\d+(?:\.\d+)?|(?<![\w.])-?\d+(?:\.\d+)?(?=\s*[<>=!])/;
const FUNCTIONS = new Set(
  (
    'abs avg ceil contains ends_with floor join keys length map max max_by merge min min_by not_null reverse sort ' +
    'sort_by starts_with sum to_array to_number to_string type values'
  ).split(' '),
);

/** Blanks quoted text, so that a search of the expression finds nothing inside quotes. */
function withoutQuotedText(expression: string): string {
  return expression.replace(QUOTED, '""');
}

function asJson(literal: string): string | undefined {
  try {
    return JSON.stringify(parseExactly(literal));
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
    const number = BARE_NUMBER.exec(withoutQuotedText(expression))?.[0];
    if (number) throw new Error(`in JMESPath, a number needs backticks; write \`${number}\``);
    throw new Error(`not a JMESPath expression: ${messageOf(error)}`);
  }
  for (const [, name = ''] of withoutQuotedText(expression).matchAll(/(\w+)\s*\(/g)) {
    if (!FUNCTIONS.has(name)) throw new Error(`JMESPath has no function ${name}()`);
  }
  return orderAsPython(expression);
}

/** Finds a likely mistake such as `state == "open"`. In JMESPath, double quotes name a field and are no string. */
export function fieldMeantAsText(source: string): string | undefined {
  return Array.from(source.matchAll(QUOTED)).find(
    ({ 0: quoted, index }) =>
      quoted.startsWith('"') && /(?:[=!]=|(?:contains|_with)\([^(),]*,)\s*$/.test(source.slice(0, index)),
  )?.[0];
}

/** The names that an expression starts its paths with. */
export function fieldsIn(source: string): string[] {
  return withoutQuotedText(source).match(/(?<![\w.])[a-z_]\w*\b(?!\s*\()/gi) ?? [];
}

const MARKS = new RegExp(`${QUOTED.source}|[<>!=]=|\\bsort\\s*\\(|[<>()[\\]{},]|&&|\\|\\|?|$`, 'gs');
/** The average of nothing is NaN, which is neither less nor more than anything. */
const NULL_AS_NAN = '.not_null(@, avg(`[]`))';

/**
 * Rewrites an expression to compare and sort as Python's jmespath does. The JavaScript library takes null for
 * 0 in `<` and `>`, and sorts numbers as text.
 */
function orderAsPython(expression: string): string {
  const outer: (typeof level)[] = [];
  let level = { isSort: false, isComparing: false };
  return expression.replace(MARKS, (mark) => {
    if (/^["'`]/.test(mark)) return mark;
    if (/[([{]$/.test(mark)) {
      outer.push(level);
      level = { isSort: mark.startsWith('sort'), isComparing: false };
      return level.isSort ? 'sort_by(' : mark;
    }
    const isOrdering = /^[<>]/.test(mark);
    const before =
      (isOrdering || level.isComparing ? NULL_AS_NAN : '') + (level.isSort && mark === ')' ? ', &@' : '');
    level.isComparing = isOrdering;
    if (/^[)\]}]/.test(mark)) level = outer.pop() ?? level;
    return before + mark;
  });
}
