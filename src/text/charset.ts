import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';

// Nearly all text is UTF-8, so the tables for the rest load on first use.
const require = createRequire(import.meta.url);
const iconv = (): typeof import('iconv-lite') => require('iconv-lite');
const chardet = (): typeof import('chardet') => require('chardet');

const WESTERN = 'windows-1252';
const LATIN = /^(?:windows-125[0247]|iso-8859-(?:[1-49]|1[03-6]))$/i;
const MULTIBYTE_UTF8 = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const SAMPLE_BYTES = 256 * 1024;

export interface CharsetHints {
  contentType?: string;
  /** From the config. It is used without a check against the bytes. */
  charset?: string;
}

export interface Decoded {
  text: string;
  charset: string;
}

/** Decodes bytes in any charset. A declared charset is often wrong, so each is checked against the bytes. */
export function decode(data: Uint8Array, { contentType, charset }: CharsetHints = {}): Decoded {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const readAs = (name: string): Decoded => ({ text: decodeAs(bytes, name), charset: name });
  if (charset) return readAs(charset);
  const wide = wideCharset(bytes);
  if (wide) return readAs(wide);
  const isSevenBitJapanese = bytes.includes('\x1b$B') && isAscii(bytes);
  if (isSevenBitJapanese) return readAs('iso-2022-jp');
  // Other charsets are almost never valid UTF-8 by chance.
  if (isUtf8(bytes)) return { text: bytes.toString('utf8').replace(/^\ufeff/, ''), charset: 'utf-8' };

  // A document may be cut off in the middle of a character.
  const sample = bytes.toString('latin1', 0, SAMPLE_BYTES * 16).replace(/[\xc2-\xf4][\x80-\xbf]{0,2}$/, '');
  const labels = labelsOf(sample, contentType);
  if (sample.startsWith('\xef\xbb\xbf') || isMostlyUtf8(sample, labels.length > 0))
    return { text: decodeMixed(bytes), charset: `a mix of UTF-8 and ${WESTERN}` };
  const looksLatin = hasLoneHighBytes(sample);
  for (const label of labels) {
    if (label === WESTERN && !looksLatin) continue;
    const decoded = readAs(label);
    if (isIntact(decoded.text, sample)) return decoded;
  }
  return readAs(detect(sample, looksLatin));
}

export function decodeText(data: Uint8Array, hints?: CharsetHints): string {
  return decode(data, hints).text;
}

/**
 * Encodes a text in the charset of `model`, with a byte-order mark if that has one. Undefined if the result
 * would not decode to the same text.
 */
export function encodeLike(model: Buffer, text: string): Buffer | undefined {
  const { text: original, charset } = decode(model);
  if (!iconv().encodingExists(charset)) return undefined;
  const addBOM = !iconv().encode(original, charset).equals(model);
  const bytes = iconv().encode(text, charset, { addBOM });
  return decodeText(bytes) === text ? bytes : undefined;
}

/** Detects UTF-16 and UTF-32, by a byte-order mark or by the zero bytes of ASCII characters. */
function wideCharset(bytes: Buffer): string | undefined {
  const start = bytes.toString('latin1', 0, 8);
  if (/^(?:\xff\xfe\0\0|[^\0]\0{3}[^\0]\0{3})/.test(start)) return 'utf-32le';
  if (/^(?:\0\0\xfe\xff|\0{3}[^\0]\0{3}[^\0])/.test(start)) return 'utf-32be';
  if (/^(?:\xff\xfe|(?:[^\0]\0){4})/.test(start)) return 'utf-16le';
  return /^(?:\xfe\xff|(?:\0[^\0]){4})/.test(start) ? 'utf-16be' : undefined;
}

function countOf(pattern: RegExp, text: string): number {
  return text.match(pattern)?.length ?? 0;
}

function isMostlyUtf8(sample: string, claimsOther: boolean): boolean {
  const stray = countOf(/[\x80-\xff]/g, sample.replace(MULTIBYTE_UTF8, ''));
  const valid = countOf(MULTIBYTE_UTF8, sample);
  // Double-byte charsets form valid UTF-8 pairs by chance, but they also leave runs of stray bytes.
  return (
    valid > 0 && (valid >= (claimsOther ? 4 : 1) * stray || (valid >= stray / 2 && hasLoneHighBytes(sample)))
  );
}

/** UTF-8 with bytes pasted in from a Western charset. */
function decodeMixed(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(new RegExp(`((?:${MULTIBYTE_UTF8.source}){1,999})|[\x80-\xff]`, 'g'), (found, valid?: string) =>
      decodeAs(Buffer.from(found, 'latin1'), valid ? 'utf-8' : WESTERN),
    );
}

/** Latin scripts put accented letters among ASCII ones; other scripts are runs of high bytes. */
function hasLoneHighBytes(sample: string): boolean {
  const inRuns = sample.match(/[\x80-\xff]{4,}/g)?.join('').length ?? 0;
  return inRuns < countOf(/[\x80-\xff]/g, sample) * 0.3;
}

/** The charsets other than Unicode's that the header and the document name. */
function labelsOf(sample: string, contentType: string = ''): string[] {
  const given = [
    /charset\s*=\s*["']?([\w:.-]+)/i.exec(contentType),
    /<(?:\?xml|meta)\s[^>]{0,200}?(?:encoding|charset)\s*=\s*["']?([\w:.-]+)/i.exec(sample.slice(0, 65_536)),
  ];
  const known = given.flatMap((found) => standardName(found?.[1])).filter((name) => !name.startsWith('utf-'));
  // Many servers declare the Western charset by default, so it is tried last.
  return known.sort((a, b) => Number(a === WESTERN) - Number(b === WESTERN));
}

export function standardName(label: string | undefined): string[] {
  if (!label) return [];
  try {
    return [new TextDecoder(label).encoding];
  } catch {
    return iconv().encodingExists(label) && !/^u/i.test(label) ? [label] : [];
  }
}

function decodeAs(bytes: Buffer, charset: string): string {
  // As in browsers, GBK stands for its superset.
  const name = charset === 'gbk' ? 'gb18030' : charset;
  return iconv().encodingExists(name) ? iconv().decode(bytes, name) : new TextDecoder(charset).decode(bytes);
}

function isIntact(text: string, sample: string): boolean {
  return countOf(/\ufffd/g, text.slice(0, sample.length)) <= countOf(/[\x80-\xff]/g, sample) / 50;
}

function detect(sample: string, looksLatin: boolean): string {
  // Only pieces with non-ASCII bytes are sampled, since markup and links look English and would outweigh them.
  const words = sample.split(/[<>\n"]/).filter((piece) => /[\x80-\xff]/.test(piece));
  const bytes = Buffer.from(words.join(' ').slice(0, SAMPLE_BYTES), 'latin1');
  const guesses = chardet()
    .analyse(bytes)
    .flatMap(({ name, confidence }) => standardName(name).map((standard) => ({ name: standard, confidence })))
    .filter(({ name }) => !/^(?:utf|iso-2022)/.test(name) && isIntact(decodeAs(bytes, name), sample));
  const western = guesses.find(({ name }) => name === WESTERN)?.confidence ?? 0;
  const best = guesses.find(({ name, confidence }) =>
    LATIN.test(name)
      ? looksLatin && confidence > western + 10 && bytes.length > 60
      : !looksLatin || confidence > 80,
  );
  return best?.name ?? WESTERN;
}
