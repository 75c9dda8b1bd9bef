import { unescape } from 'node:querystring';
import { decodeHTMLStrict } from 'entities/decode';

export const HIDDEN = '***';
/** Hiding anything shorter would garble ordinary words and numbers. */
const SHORTEST = 4;
/** A secret of this length will not match by chance, so it is also hidden in another letter case and in Base64. */
const DISTINCTIVE = 8;

/** Ends an excerpt. The cut may fall inside a secret, whose start must still be hidden. */
const CUT_MARK = '…';

const BYTE = '%(?:25)*';
/** One character, escaped as in a URL, a form, HTML or JSON. It also matches one that was escaped twice. */
const ESCAPE = new RegExp(
  [
    `${BYTE}[c-f][\\da-f](?:${BYTE}[89ab][\\da-f]){1,3}`,
    `${BYTE}[\\da-f]{2}`,
    '&(?:amp;)*#?\\w{2,8};',
    '\\\\(?:u[\\da-f]{4}|["/\\\\])',
  ].join('|'),
  'gi',
);

type Range = [start: number, end: number];

function characterOf(escape: string): string {
  if (escape.startsWith('%')) return unescape(escape.replace(/%(?:25)+(?=..)/g, '%'));
  if (escape.startsWith('&')) return decodeHTMLStrict(escape.replace(/(?:amp;)+(?=.)/, ''));
  return escape.length > 2 ? String.fromCharCode(parseInt(escape.slice(2), 16)) : escape.slice(1);
}

/** A text without its escapes, and where in the text each of its characters began. */
function unescaped(text: string): { plain: string; offsets: number[] } {
  const offsets: number[] = [];
  let copied = 0;
  const plain = text.replace(ESCAPE, (escape, offset: number) => {
    const character = characterOf(escape);
    while (copied < offset) offsets.push(copied++);
    offsets.push(...Array<number>(character.length).fill(offset));
    copied += escape.length;
    return character;
  });
  while (copied <= text.length) offsets.push(copied++);
  return { plain, offsets };
}

/**
 * How a text looks inside a longer Base64 string, at each of the three byte alignments. The characters at
 * both ends are left out, since they depend on the neighbouring bytes.
 */
function base64Spellings(text: string): string[] {
  return [0, 1, 2].flatMap((shift) => {
    const bytes = Buffer.from(' '.repeat(shift) + text);
    const inner = (encoding: BufferEncoding): string =>
      bytes.toString(encoding).slice(Math.ceil((shift * 4) / 3), Math.floor((bytes.length * 4) / 3));
    return [inner('base64'), inner('base64url')];
  });
}

/** Forms write a space as `+`. */
const withSpaces = (text: string): string => text.replaceAll('+', ' ');
const inLowerCase = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** Hides a set of texts, in each spelling that the bot or a server may give them. */
export class Mask {
  /** The spellings by their first characters in lower case, so that a search does not slow down with their number. */
  private readonly spellings = new Map<string, Set<string>>();
  private anyStart: RegExp | undefined;

  get isEmpty(): boolean {
    return this.spellings.size === 0;
  }

  add(secret: string): void {
    this.anyStart = undefined;
    const encoded = secret.length < DISTINCTIVE ? [] : base64Spellings(secret);
    for (const spelling of [secret, unescaped(secret).plain, ...encoded].map(withSpaces)) {
      if (spelling.length < SHORTEST) continue;
      const start = inLowerCase(spelling.slice(0, SHORTEST));
      const known = this.spellings.get(start) ?? new Set();
      known.add(spelling.length < DISTINCTIVE ? spelling : inLowerCase(spelling));
      this.spellings.set(start, known);
    }
  }

  hide(text: string): string {
    if (this.isEmpty) return text;
    const ranges = [...this.find(text), ...this.findEscaped(text)].sort((a, b) => a[0] - b[0]);
    let hidden = '';
    let copied = 0;
    for (const [start, end] of ranges) {
      if (start >= copied) hidden += text.slice(copied, start) + HIDDEN;
      copied = Math.max(copied, end);
    }
    return hidden + text.slice(copied);
  }

  private find(given: string): Range[] {
    const text = withSpaces(given);
    this.anyStart ??= new RegExp(
      `(?=${Array.from(this.spellings.keys(), (start) => start.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|')})`,
      'gi',
    );
    return [...text.matchAll(this.anyStart)].flatMap(({ index }) => {
      const spellings = [...(this.spellings.get(inLowerCase(text.slice(index, index + SHORTEST))) ?? [])];
      return spellings.flatMap((spelling): Range[] => {
        const piece = text.slice(index, index + spelling.length);
        const searched = spelling.length < DISTINCTIVE ? piece : inLowerCase(piece);
        const [beforeCut = ''] = searched.split(CUT_MARK);
        if (searched === spelling) return [[index, index + spelling.length]];
        return beforeCut !== searched && spelling.startsWith(beforeCut)
          ? [[index, index + beforeCut.length]]
          : [];
      });
    });
  }

  private findEscaped(text: string): Range[] {
    if (text.search(ESCAPE) < 0 || this.find(text.replace(ESCAPE, characterOf)).length === 0) return [];
    const { plain, offsets } = unescaped(text);
    return this.find(plain).map(([start, end]) => [offsets[start] ?? 0, offsets[end] ?? text.length]);
  }
}

/** The same data with each text passed through `hide`. What does not change keeps its identity. */
export function withHiddenTexts<Value>(value: Value, hide: (text: string) => string): Value {
  if (typeof value === 'string') return hide(value) as Value;
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(
    ([key, child]) => [key, withHiddenTexts(child, hide), child] as const,
  );
  if (entries.every(([, hidden, child]) => hidden === child)) return value;
  const copy = Array.isArray(value) ? entries.map(([, hidden]) => hidden) : Object.fromEntries(entries);
  return copy as Value;
}
