/** Python's `str`, `repr` and `format`, for the values that JSON can hold. */

const SPEC = /^(?:(.)?([<>=^]))?([-+ ])?(z)?(#)?(0)?(\d+)?([,_])?(?:\.(\d+))?([bcdeEfFgGnosxX%])?$/su;
const WIDEST = 4096;
const MOST_DIGITS = 80;
const RADIXES: Record<string, number> = { b: 2, o: 8, x: 16, X: 16, d: 10, n: 10, '': 10 };
const REPR_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

interface Spec {
  fill?: string;
  align?: string;
  sign?: string;
  positiveZero: boolean;
  alternate: boolean;
  zeroPadded: boolean;
  width: number;
  grouping?: string;
  precision?: number;
  type: string;
}

export function parseSpec(source: string): Spec {
  const found = SPEC.exec(source);
  if (!found) throw new Error(`":${source}" is not a Python format specification`);
  const [, fill, align, sign, z, hash, zero, width = '0', grouping, precision, type = ''] = found;
  if (Number(width) > WIDEST) throw new Error(`a width above ${WIDEST} is not supported`);
  return {
    fill,
    align,
    sign,
    positiveZero: Boolean(z),
    alternate: Boolean(hash),
    zeroPadded: Boolean(zero),
    width: Number(width),
    grouping,
    precision: precision === undefined ? undefined : Number(precision),
    type,
  };
}

export function escapeCharacter(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  if (hex.length <= 2) return `\\x${hex.padStart(2, '0')}`;
  return hex.length <= 4 ? `\\u${hex.padStart(4, '0')}` : `\\U${hex.padStart(8, '0')}`;
}

export function repr(value: unknown): string {
  if (typeof value === 'string') {
    const quote = value.includes("'") && !value.includes('"') ? '"' : "'";
    const escaped = value.replace(
      /(?! )[\\\p{C}\p{Z}]/gu,
      (found) => REPR_ESCAPES[found] ?? escapeCharacter(found),
    );
    return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
  }
  if (typeof value === 'number') return formatValue(value, '');
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (value === null || value === undefined) return 'None';
  if (Array.isArray(value)) return `[${value.map(repr).join(', ')}]`;
  const pairs = Object.entries(value).map(([key, item]) => `${repr(key)}: ${repr(item)}`);
  return `{${pairs.join(', ')}}`;
}

export function str(value: unknown): string {
  return typeof value === 'string' ? value : repr(value);
}

export function formatValue(value: unknown, source: string): string {
  if (typeof value !== 'number' && source === '') return str(value);
  const spec = parseSpec(source);
  if (typeof value === 'number' || typeof value === 'boolean') return formatNumber(Number(value), spec);
  const forNumbers =
    spec.sign ?? spec.grouping ?? (spec.alternate || spec.positiveZero || spec.align === '=');
  if (typeof value !== 'string' || forNumbers || !['', 's'].includes(spec.type)) {
    throw new Error(`":${source}" does not apply to ${repr(value).slice(0, 40)}`);
  }
  return pad('', Array.from(value).slice(0, spec.precision).join(''), spec, spec.align ?? '<');
}

function pad(prefix: string, body: string, spec: Spec, align: string): string {
  const room = Math.max(spec.width - Array.from(prefix + body).length, 0);
  const fill = (length: number): string => (spec.fill ?? (spec.zeroPadded ? '0' : ' ')).repeat(length);
  if (align === '=') return prefix + fill(room) + body;
  const left = { '<': 0, '^': Math.floor(room / 2) }[align] ?? room;
  return fill(left) + prefix + body + fill(room - left);
}

function formatNumber(value: number, spec: Spec): string {
  const align = spec.align ?? (spec.zeroPadded ? '=' : '>');
  if (spec.type === 'c') return pad('', String.fromCodePoint(value), spec, align);
  const radix = Number.isInteger(value) && spec.precision === undefined ? RADIXES[spec.type] : undefined;
  const digits = radix ? BigInt(Math.abs(value)).toString(radix) : floatDigits(Math.abs(value), spec);
  const negative = value < 0 && !(spec.positiveZero && parseFloat(digits) === 0);
  const isDecimal = (radix ?? 10) === 10;
  const prefix =
    (negative ? '-' : (spec.sign?.replace('-', '') ?? '')) +
    (spec.alternate && !isDecimal ? `0${spec.type}` : '');

  let whole = isDecimal ? (/^\d*/.exec(digits)?.[0] ?? '') : digits;
  const rest = digits.slice(whole.length);
  const groups = isDecimal ? /\B(?=(.{3})+$)/g : /\B(?=(.{4})+$)/g;
  const body = (): string => (spec.grouping ? whole.replace(groups, spec.grouping) : whole) + rest;
  // Leading zeros are grouped like the other digits.
  if (spec.grouping && align === '=' && (spec.fill ?? (spec.zeroPadded && '0')) === '0') {
    while (prefix.length + body().length < spec.width) whole = `0${whole}`;
  }
  return pad(prefix, /[XEFG]/.test(spec.type) ? body().toUpperCase() : body(), spec, align);
}

function floatDigits(value: number, { type, precision, alternate }: Spec): string {
  if ((precision ?? 0) > MOST_DIGITS) throw new Error(`more than ${MOST_DIGITS} digits are not supported`);
  const withPoint = (digits: string): string => (alternate ? digits.replace(/^\d+(?![\d.])/, '$&.') : digits);
  if (type === 'f' || type === 'F') return withPoint(fixed(value, precision ?? 6));
  if (type === '%') return `${withPoint(fixed(value * 100, precision ?? 6))}%`;
  if (type === 'e' || type === 'E') return withPoint(scientific(value, precision ?? 6));
  if (!['', 'g', 'G', 'n'].includes(type)) throw new Error(`the type "${type}" does not apply to ${value}`);
  if (type === '' && precision === undefined) {
    return withPoint(value < 1e-4 ? twoDigitExponent(value.toExponential()) : String(value));
  }
  const significant = Math.max(precision ?? 6, 1);
  const exponential = scientific(value, significant - 1);
  const exponent = Number(exponential.split('e')[1]);
  const isFixed = exponent >= -4 && exponent < significant - (type === '' ? 1 : 0);
  const digits = isFixed ? fixed(value, significant - 1 - exponent) : exponential;
  if (alternate) return withPoint(digits);
  const trimmed = digits.includes('.') ? digits.replace(/\.?0*(?=e|$)/, '') : digits;
  return type === '' && /^\d+$/.test(trimmed) ? `${trimmed}.0` : trimmed;
}

function twoDigitExponent(digits: string): string {
  return digits.replace(/(?<=e[-+])\d$/, '0$&');
}

/** JavaScript rounds an exact half up, Python to the even digit. `exact` has all the digits. */
function roundHalfEven(rounded: string, exact: string, places: number): string {
  const tie = new RegExp(`^(\\d+\\.\\d{${places}})50*(e.*)?$`).exec(exact);
  const kept = tie?.[1]?.replace(/\.$/, '');
  return kept && /[02468]$/.test(kept) ? kept + (tie?.[2] ?? '') : rounded;
}

function fixed(value: number, places: number): string {
  if (value >= 1e21) return BigInt(value) + (0).toFixed(places).slice(1);
  return roundHalfEven(value.toFixed(places), value.toFixed(100), places);
}

function scientific(value: number, places: number): string {
  return twoDigitExponent(roundHalfEven(value.toExponential(places), value.toExponential(100), places));
}
