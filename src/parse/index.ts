import type { Document, Parsed, ParseLimits, Parser } from './types.js';

/** Each format loads when a feed first needs it. */
const FORMATS = {
  feed: () => import('./feed/index.js'),
  css: () => import('./css.js'),
  csv: () => import('./csv.js'),
  hext: () => import('./hext/index.js'),
  hook: () => import('./hooks/index.js'),
  jmespath: () => import('./jmespath.js'),
  pandas: () => import('./pandas.js'),
  parser: () => import('./module.js'),
};

export type Format = keyof typeof FORMATS;
type RulesOf<F extends Format> = Parameters<Awaited<ReturnType<(typeof FORMATS)[F]>>['parse']>[1];
export type Reader = { [F in Format]: { format: F; rules: RulesOf<F> } }[Format];

const loaded = new Map<Format, unknown>();

export async function parseDocument(
  document: Document,
  reader: Reader,
  limits: ParseLimits,
): Promise<Parsed> {
  if (!loaded.has(reader.format)) loaded.set(reader.format, (await FORMATS[reader.format]()).parse);
  const parse = loaded.get(reader.format) as Parser<Reader['rules']>;
  return parse(document, reader.rules, limits);
}
