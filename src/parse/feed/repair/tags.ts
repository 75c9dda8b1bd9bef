import { readAttributes } from '../../markup.js';
import { isRunaway } from '../damage.js';
import { isContainerName, TagNames } from '../names.js';

export interface Tag {
  name: string;
  kind: 'open' | 'close' | 'empty';
  start: number;
  end: number;
  attributes: string;
  /** For a start tag, the index of its end tag, or 0. */
  partner: number;
}

const MARK =
  /<(?:(\/?)([a-z_][\w.:-]*)((?:\s+[\w.:-]+\s*=\s*(?:"[^"]*"|'[^']*')){0,200}\s*\/?|\s[^<>]*)>|!\[CDATA\[|!--)/gi;

function kindOf(slash: string | undefined, rest: string): Tag['kind'] {
  if (slash) return 'close';
  return rest.endsWith('/') ? 'empty' : 'open';
}

/** The offset at which to scan on after the start of a comment or CDATA section. An unclosed one is not skipped. */
function skipSection(text: string, opener: string, start: number, missingEnds: Set<string>): number {
  const closer = opener === '<!--' ? '-->' : ']]>';
  const end = missingEnds.has(closer) ? -1 : text.indexOf(closer, start);
  if (end < 0) missingEnds.add(closer);
  return end < 0 || isRunaway(text.slice(start, end), opener) ? start : end;
}

/** The tags of a text, from the root of a feed on. */
export function scanTags(text: string): Tag[] {
  const tags: Tag[] = [];
  const names = new TagNames();
  const missingEnds = new Set<string>();
  MARK.lastIndex = 0;
  for (let found; (found = MARK.exec(text));) {
    const [mark, slash, spelled, rest = ''] = found;
    if (!spelled) {
      MARK.lastIndex = skipSection(text, mark, MARK.lastIndex, missingEnds);
      continue;
    }
    if (rest.includes('xmlns:'))
      for (const [attribute, value] of Object.entries(readAttributes(rest))) names.declare(attribute, value);
    if (tags.length === 0) names.noteRoot(spelled);
    const name = names.of(spelled);
    if (tags.length === 0 && (slash || !isContainerName(name))) continue;
    const attributes = rest.replace(/\/$/, '');
    tags.push({
      name,
      kind: kindOf(slash, rest),
      start: found.index,
      end: MARK.lastIndex,
      attributes,
      partner: 0,
    });
  }
  return tags;
}
