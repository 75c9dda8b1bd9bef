import { type Span, textOf } from '../text/message.js';

const CUT_MARK = ' [...]';
/** A cut moves back to the end of a word only if that costs no more characters than this. */
const LONGEST_WORD = 24;

/** An optional link stays only if it leaves room for this many characters of text. */
const FEWEST_CHARACTERS = 100;
const MOST_LINKS_TRIED = 12;
/** Far more than any message holds. Each try to fit a line takes time with the number of its spans. */
const MOST_SPANS = 100;

let graphemes: Intl.Segmenter | undefined;

/**
 * Cuts text until `fits` is content, keeping as much as it can: first the elastic text, then all but the links.
 * Gives undefined if even the links alone are too long.
 */
export function fit(given: Span[], fits: (spans: Span[]) => boolean): Span[] | undefined {
  if (fits(given)) return given;
  const spans = given.length > MOST_SPANS ? [...given.slice(0, MOST_SPANS), { text: CUT_MARK }] : given;
  const optional = spans.filter((span) => span.optional);
  if (optional.length === 0) return cutToFit(spans, fits);
  const fittedWith = (kept: Span[]): Span[] | undefined => {
    const chosen = withLinks(spans, kept);
    const fitted = fits(chosen) ? chosen : cutToFit(chosen, fits);
    return fitted && elasticLength(fitted) >= Math.min(elasticLength(chosen), FEWEST_CHARACTERS)
      ? fitted
      : undefined;
  };
  const kept: Span[] = [];
  for (const link of optional.slice(0, MOST_LINKS_TRIED)) if (fittedWith([...kept, link])) kept.push(link);
  return fittedWith(kept) ?? cutToFit(withLinks(spans, []), fits);
}

/** Of the optional links, only those that are `kept`. One note stands for the others. */
function withLinks(spans: Span[], kept: Span[]): Span[] {
  const leftOut = spans.filter((span) => span.optional && !kept.includes(span));
  const note = { text: leftOut.length > 1 ? `(${leftOut.length} links left out)` : '(link too long)' };
  const isGap = (span: Span, index: number): boolean =>
    !span.text.trim() && leftOut.indexOf(spans[index + 1] ?? span) > 0;
  return spans.flatMap((span, index) => {
    if (span === leftOut[0]) return note;
    return (span.optional && !kept.includes(span)) || isGap(span, index) ? [] : span;
  });
}

function elasticLength(spans: Span[]): number {
  return textOf(spans.filter(({ role }) => role === 'elastic')).length;
}

function cutToFit(spans: Span[], fits: (spans: Span[]) => boolean): Span[] | undefined {
  for (const isCuttable of [(span: Span) => span.role === 'elastic', (span: Span) => span.role !== 'link']) {
    const runs = runsOf(spans, isCuttable);
    let best: Span[] | undefined;
    for (let low = 1, high = spans.reduce((sum, { text }) => sum + text.length, 0); low <= high;) {
      const length = Math.floor((low + high) / 2);
      const attempt = runs.flatMap((run) => (run[0] && isCuttable(run[0]) ? cut(run, length) : run));
      if (fits(attempt)) {
        best = attempt;
        low = length + 1;
      } else high = length - 1;
    }
    if (best) return best;
  }
  const link = spans.filter((span) => span.role === 'link').slice(0, 1);
  return link.length > 0 && fits(link) ? link : undefined;
}

/** Neighbours that are cut as one text, such as a title with an italic word in it. */
function runsOf(spans: Span[], isCuttable: (span: Span) => boolean): Span[][] {
  const runs: Span[][] = [];
  for (const [index, span] of spans.entries()) {
    const previous = spans[index - 1];
    if (previous && isCuttable(previous) && isCuttable(span)) runs.at(-1)?.push(span);
    else runs.push([span]);
  }
  return runs;
}

function cut(run: Span[], length: number): Span[] {
  const whole = run.map(({ text }) => text).join('');
  if (whole.length <= length + CUT_MARK.length) return run;
  graphemes ??= new Intl.Segmenter();
  const betweenCharacters = graphemes.segment(whole.slice(0, length + 2)).containing(length)?.index ?? length;
  const space = whole.lastIndexOf(' ', betweenCharacters);
  let left = space > 0 && betweenCharacters - space <= LONGEST_WORD ? space : betweenCharacters;
  const kept = run.flatMap((span) => {
    const text = span.text.slice(0, Math.max(left, 0));
    left -= span.text.length;
    return text ? [{ ...span, text }] : [];
  });
  return [...kept, { text: CUT_MARK + (whole.endsWith(' ') ? ' ' : '') }];
}
