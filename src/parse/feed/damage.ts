const ENTRY_END =
  /<\/(?:\w+:)?(?:item|entry)\s*>\s*(?:<(?:\w+:)?(?:item|entry)[\s>]|<\/(?:\w+:)?(?:channel|feed|rdf)>)/i;
/** What XML forbids, with the rest of a terminal's colour code. */
export const FORBIDDEN = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff](?:(?<=\x1b)\[[\d;]*m)?/g;
const INLINE_XHTML = /<(?:\w+:)?(?:title|summary|content)\s[^<>]*xhtml/i;
const SUSPECT =
  /<!\[CDATA\[([^]*?)(?:\]\]>|$)|<!--([^]*?)(?:-->|$)|<!(?!DOCTYPE|ENTITY)|&(?!(?:amp|lt|gt|quot|apos);)(?:#(x?[\da-f]+);)?|<(?:[\w.-]+:)?(?:item|entry)[\s>]/gi;

/** Whether the end that was found belongs to another entry: the section opens again, or it leaves the one it is in. */
export function isRunaway(section: string, opener: string): boolean {
  const leavesItsEntry = (): boolean => /<(\/?)(?:\w+:)?(?:item|entry)[\s>]/i.exec(section)?.[1] === '/';
  return ENTRY_END.test(section) && (section.includes(opener) || leavesItsEntry());
}

/** XML forbids control codes, and `&#146;` means the apostrophe of a Windows charset. */
function isMeantAsItIs(code: number): boolean {
  if (code < 0x20) return [9, 10, 13].includes(code);
  return code < 0x80 || (code >= 0xa0 && code < 0xd800) || (code >= 0xe000 && code < 0xfffe) || code > 0xffff;
}

/** How many entries a document has. Undefined if it has something that rss-parser would misread without a word. */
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
