import { load } from 'cheerio/slim';
import type { AnyNode, Element } from 'domhandler';
import jmespath from 'jmespath';
import { substitute, type Substitution } from '../../python/substitute.js';
import { decodeText } from '../../text/charset.js';
import { collapseSpaces, excerpt } from '../../text/wording.js';
import type { CssPick } from '../css-rules.js';
import { gatherText, type HtmlPage, readPage, titleOf } from '../html.js';
import { readStrictJson } from '../json.js';
import { BLOCK_TAGS } from '../markup.js';
import { type Document, listOf, type ParseLimits } from '../types.js';

export interface WatchRules {
  css?: CssPick;
  jmespath?: string;
  ignore?: Substitution[];
}

const LINE_END = '\u2029';
/** Elements whose text is left out. Struck-out text, such as the price before a sale, is out of date. */
const UNSEEN = new Set(['script', 'style', 'template', 'noscript', 'svg', 'del', 's', 'strike']);
const AROUND_CONTENT =
  'nav, aside, body > header, body > footer, footer:not(article *, main *), [role=navigation], [role=banner], [role=contentinfo]';
const ERROR_TITLE =
  /^(?:error\b|oops\b|(?:http )?[45]\d\d\b|just a moment|attention required|access denied|are you a (?:robot|human)|robot check)|\b(?:not found|forbidden|bad gateway|gateway time-?out|service (?:temporarily )?unavailable|internal server error|too many requests|captcha|something went wrong|temporarily unavailable|(?:down for|under) maintenance)\b/i;
/** A page with more text than this is no error page, whatever its title says. */
const LONGEST_ERROR_PAGE = 2000;

function textOf(node: AnyNode): string {
  const edgeOf = ({ name }: Element): string | undefined => {
    if (UNSEEN.has(name)) return undefined;
    if (name === 'td' || name === 'th') return ' ';
    return BLOCK_TAGS.has(name) ? LINE_END : '';
  };
  return gatherText(node, edgeOf);
}

function linesOfPage(page: HtmlPage, pick: CssPick | undefined): string[] {
  const $ = load(page.tree);
  if (pick) {
    const { selector, attribute } = pick;
    const texts = $.root()
      .find(selector)
      .toArray()
      .flatMap((element) => (attribute ? (element.attribs[attribute] ?? []) : textOf(element)));
    if (texts.length === 0) throw new Error(`watch.css "${selector}" matches nothing`);
    return texts.flatMap((text) => text.split(LINE_END));
  }
  $(AROUND_CONTENT).remove();
  const [main] = [...$('main, [role=main]'), ...$('body')];
  return main ? textOf(main).split(LINE_END) : [];
}

/** Some servers answer 200 with a page that says that they failed. */
function assertNoErrorPage(page: HtmlPage): void {
  const $ = load(page.tree);
  const heading = [titleOf(page), collapseSpaces($('h1').first().text())].find((text) =>
    ERROR_TITLE.test(text),
  );
  if (heading && collapseSpaces($('body').toArray().map(textOf).join()).length < LONGEST_ERROR_PAGE)
    throw new Error(`this is an error page: "${excerpt(heading)}"`);
}

function linesOfJson(data: unknown, expression: string): string[] {
  const value: unknown = jmespath.search(data, expression);
  if (value === null) throw new Error('watch.jmespath finds nothing');
  return listOf(value).flatMap((item) =>
    typeof item === 'string' ? item.split('\n') : JSON.stringify(item),
  );
}

/** The watched text, a line for each paragraph or value. Throws if the document does not have it. */
export function watchedValue(
  document: Document,
  rules: WatchRules,
  limits: ParseLimits,
): { value: string; title?: string } {
  const text = decodeText(document.bytes, document);
  const isHtml =
    rules.css ?? /<(?:!doctype html|html|body|main|div|p|h1|title)[\s>]/i.test(text.slice(0, 5000));
  const page = isHtml && !rules.jmespath ? readPage(document, limits) : undefined;
  if (page) assertNoErrorPage(page);
  const plainLines = (): string[] =>
    rules.jmespath ? linesOfJson(readStrictJson(text, limits), rules.jmespath) : text.split('\n');
  const lines = (page ? linesOfPage(page, rules.css) : plainLines()).map(collapseSpaces).filter(Boolean);
  if (lines.length === 0 && !rules.css && !rules.jmespath) throw new Error('the document has no text');
  const counted = lines
    .map(document.hide ?? String)
    .map((line) => collapseSpaces((rules.ignore ?? []).reduce((rest, rule) => substitute(rule, rest), line)));
  return { value: counted.filter(Boolean).join('\n'), title: page && titleOf(page) };
}
