const ENTRY_END =
  /<\/(?:\w+:)?(?:item|entry)\s*>\s*(?:<(?:\w+:)?(?:item|entry)[\s>]|<\/(?:\w+:)?(?:channel|feed|rdf)>)/i;
/** The characters that XML forbids. An ESC is matched together with the rest of its terminal colour code. */
export const FORBIDDEN = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff](?:(?<=\x1b)\[[\d;]*m)?/g;
const INLINE_XHTML = /<(?:\w+:)?(?:title|summary|content)\s[^<>]*xhtml/i;
const SUSPECT =
  /<!\[CDATA\[([^]*?)(?:\]\]>|$)|<!--([^]*?)(?:-->|$)|<!(?!DOCTYPE|ENTITY)|&(?!(?:amp|lt|gt|quot|apos);)(?:#(x?[\da-f]+);)?|<(?:[\w.-]+:)?(?:item|entry)[\s>]/gi;

/**
 * Whether a CDATA section or comment was never closed, so that the end found for it belongs to a later entry.
 * It then spans the end of an entry, and either has a second opener or leaves the entry that it began in.
 */
export function isRunaway(section: string, opener: string): boolean {
  const leavesItsEntry = (): boolean => /<(\/?)(?:\w+:)?(?:item|entry)[\s>]/i.exec(section)?.[1] === '/';
  return ENTRY_END.test(section) && (section.includes(opener) || leavesItsEntry());
}

/** Whether `&#code;` can be taken literally. XML forbids control codes, and `&#146;` means a Windows apostrophe. */
function isMeantAsItIs(code: number): boolean {
  if (code < 0x20) return [9, 10, 13].includes(code);
  return code < 0x80 || (code >= 0xa0 && code < 0xd800) || (code >= 0xe000 && code < 0xfffe) || code > 0xffff;
}

/** How many entries a document has. Undefined if it has damage that rss-parser would silently misread. */
export function countIntactEntries(text: string): number | undefined {
  if (text.search(FORBIDDEN) >= 0 || INLINE_XHTML.test(text)) return undefined;
  let entries = 0;
  for (const [found, data, comment, code] of text.matchAll(SUSPECT)) {
    if (data !== undefined && isRunaway(data, '<![CDATA[')) return undefined;
    if (comment !== undefined && isRunaway(comment, '<!--')) return undefined;
    if (found === '<!') return undefined;
    if (found.startsWith('&') && !(code && isMeantAsItIs(Number(`0${code}`)))) return undefined;
    if (/^<\w/.test(found)) entries++;
  }
  return entries;
}
