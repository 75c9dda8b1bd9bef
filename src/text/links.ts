export function isWebUrl(text: string): boolean {
  return /^https?:\/\/[^\s/]/i.test(text);
}

/** An absolute link stays exactly as it was given. Without a base, so does a relative one. */
export function resolveLink(link: string, base: string | undefined): string {
  if (!link || /^[a-z][a-z\d+.-]*:/i.test(link)) return link;
  // `www.example.com/a` is meant as a host, although a browser would read it as a relative path.
  if (/^www\.[\w.-]+\.[a-z]{2,}(?:[/?#]|$)/i.test(link)) return `https://${link}`;
  if (base && URL.canParse(link, base)) return new URL(link, base).href;
  return link.startsWith('//') ? `https:${link}` : link;
}

export function isLoopback(hostname: string): boolean {
  return /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|\[?::1\]?)$/i.test(hostname);
}

const LINK_IN_TEXT = /https?:\/\/[^\s<>"/][^\s<>"]*/gi;

/** Leaves out the punctuation of the sentence around a link, but not a bracket that the link itself opened. */
function withoutPunctuation(link: string): string {
  const opened = {
    ')': link.split('(').length - link.split(')').length,
    ']': link.split('[').length - link.split(']').length,
  };
  let end = link.length;
  for (; ; end--) {
    const last = link.charAt(end - 1);
    const isStray = (last === ')' || last === ']') && opened[last]++ < 0;
    if (!isStray && !/[.,:;!?'*]/.test(last)) return link.slice(0, end);
  }
}

/** A text as its links and the words between them. */
export function splitAtLinks(text: string): { text: string; isLink: boolean }[] {
  const parts = [];
  let from = 0;
  for (const { 0: found, index } of text.matchAll(LINK_IN_TEXT)) {
    const link = withoutPunctuation(found);
    parts.push({ text: text.slice(from, index), isLink: false }, { text: link, isLink: true });
    from = index + link.length;
  }
  return [...parts, { text: text.slice(from), isLink: false }].filter((part) => part.text);
}
