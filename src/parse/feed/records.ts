import { isWebUrl, resolveLink } from '../../text/links.js';
import { MINUTE } from '../../text/units.js';
import { collapseRawSpaces } from '../../text/wording.js';
import { isoDate } from '../dates.js';
import { decodeEntities, escapeMarkup, markupToText } from '../markup.js';
import type { Parsed, RawRecord } from '../types.js';
import type { XmlElement } from './element.js';
import type { XmlFeed } from './reader.js';

/** Where each field may come from. The first that an entry has wins. */
const SOURCES = {
  heading: ['title', 'dc:title', 'media:title', 'itunes:title'],
  abstract: [
    'description',
    'summary',
    'dc:description',
    'atom:summary',
    'itunes:summary',
    'media:description',
  ],
  body: ['content:encoded', 'content', 'atom:content', 'body', 'xhtml:body'],
  identifier: ['guid', 'id', 'atom:id'],
  issued: [
    'pubdate',
    'published',
    'issued',
    'dc:date',
    'dcterms:issued',
    'atom:published',
    'dcterms:created',
    'created',
  ],
  revised: ['updated', 'modified', 'atom:updated', 'dcterms:modified'],
  byline: ['dc:creator', 'author', 'atom:author', 'itunes:author', 'dc:author'],
  attachment: ['enclosure', 'media:content'],
};
type Sources = { [Role in keyof typeof SOURCES]?: XmlElement };
const ROLES = Object.entries(SOURCES) as [keyof Sources, string[]][];
const XHTML_WRAPPER = /^<(?:\w+:)?div\b[^<>]*xmlns[^<>]*>([^]*)<\/(?:\w+:)?div>$/;

const CATEGORIES = new Set(['category', 'dc:subject', 'atom:category']);
const CLAIMED = new Set([...Object.values(SOURCES).flat(), ...CATEGORIES, 'link', 'atom:link']);

export function isPlainType(type: string): boolean {
  return /^(?:text|text\/plain|plain)$/i.test(type);
}

function fieldsOf({ children }: XmlElement): XmlElement[] {
  return children.flatMap((field) => (field.name === 'media:group' ? field.children : field));
}

/** Whether a field that we use has unescaped tags in its text. rss-parser loses their positions. */
export function hasInlineMarkup({ head, entries }: XmlFeed): boolean {
  const containsMarkup = ({ name, hasTags, children }: XmlElement): boolean =>
    hasTags &&
    CLAIMED.has(name) &&
    !SOURCES.attachment.includes(name) &&
    !children.some((child) => child.name.endsWith('name'));
  const isInline = (field: XmlElement): boolean => field.isMixed || containsMarkup(field);
  return head.some(isInline) || entries.some((entry) => fieldsOf(entry).some(isInline));
}

export function recordsOf({ isAtom, containers, head, entries }: XmlFeed, url: string | undefined): Parsed {
  const outerBase = url ?? [pageLink(head)?.href ?? '', hrefOf(head, 'self') ?? ''].find(isWebUrl);
  const base = containers.reduce(baseInside, outerBase);
  const records = entries.map((entry) => toRecord(entry, baseInside(base, entry), isAtom));
  const ttl = Number(head.find(({ name }) => name === 'ttl')?.text) * MINUTE;
  const title = markupToText(
    markupOf(
      head.find(({ name }) => name === 'title'),
      isAtom,
    ),
  );
  return {
    records,
    title,
    base,
    plainTitles: true,
    ttl: ttl > 0 ? ttl : undefined,
  };
}

function chooseSources(fields: XmlElement[]): Sources {
  const filled = new Map<string, XmlElement>();
  for (const field of fields) {
    if (!filled.has(field.name) && (field.hasTags || field.text || field.attributes.url))
      filled.set(field.name, field);
  }
  const chosen: Sources = {};
  for (const [role, names] of ROLES) chosen[role] = filled.get(names.find((name) => filled.has(name)) ?? '');
  return chosen;
}

function baseInside(outer: string | undefined, element: XmlElement): string | undefined {
  const base = resolveLink(element.attributes['xml:base']?.trim() ?? '', outer);
  return isWebUrl(base) ? base : outer;
}

function hrefOf(fields: XmlElement[], relation: string): string | undefined {
  return fields.find(({ name, attributes }) => name.endsWith('link') && attributes.rel === relation)
    ?.attributes.href;
}

/** The link to the page itself: not the feed's own address, its comments or an attachment. */
function pageLink(fields: XmlElement[]): { href: string; element: XmlElement } | undefined {
  let best: { href: string; element: XmlElement; rank: number } | undefined;
  for (const element of fields) {
    if (element.name !== 'link' && element.name !== 'atom:link') continue;
    const { href = element.text, rel = 'alternate', type = 'html' } = element.attributes;
    if (!href.trim() || !/(?:^|\/)(?:alternate|canonical|)$/i.test(rel)) continue;
    const rank = Number(element.name !== 'link') + (type.includes('html') ? 0 : 2);
    if (!best || rank < best.rank) best = { href: href.trim(), element, rank };
  }
  return best;
}

/** A field's content as HTML, whichever way it is written. */
function markupOf(field: XmlElement | undefined, isAtom: boolean): string {
  if (!field) return '';
  const { type = isAtom && !field.name.includes(':') ? 'text' : 'html', mode } = field.attributes;
  const content = mode === 'base64' ? Buffer.from(field.text, 'base64').toString() : field.text;
  return isPlainType(type) ? escapeMarkup(content) : content.replace(XHTML_WRAPPER, '$1');
}

function toRecord(entry: XmlElement, base: string | undefined, isAtom: boolean): RawRecord {
  const fields = fieldsOf(entry);
  const sources = chooseSources(fields);
  const id = sources.identifier?.text ?? entry.attributes['rdf:about'] ?? '';
  const permalink = sources.identifier?.attributes.ispermalink?.toLowerCase();
  const isPermalink = permalink !== 'false' && (isWebUrl(id) || (permalink === 'true' && id.startsWith('/')));
  const enclosure = resolveLink(
    (sources.attachment?.attributes.url ?? hrefOf(fields, 'enclosure') ?? '').trim(),
    base,
  );
  const page = pageLink(fields);
  // Like titles, links are often escaped twice.
  const given = (page?.href ?? (isPermalink ? id : enclosure)).replace(/&(?:amp|#0?38);/g, '&');
  const link = resolveLink(given, page ? baseInside(base, page.element) : base);
  const content = markupOf(sources.body, isAtom);
  const author = sources.byline?.children.find(({ name }) => name.endsWith('name')) ?? sources.byline;

  const record: RawRecord = {
    title: markupToText(markupOf(sources.heading, isAtom)),
    link,
    summary: markupOf(sources.abstract, isAtom) || content,
    id,
    categories: fields.flatMap((field) => (CATEGORIES.has(field.name) ? categoryOf(field) : [])),
    published: isoDate(sources.issued?.text) ?? isoDate(sources.revised?.text),
    author: collapseRawSpaces(author?.text ?? ''),
    enclosure,
    content,
  };
  record.updated = isoDate(sources.revised?.text) ?? record.published;
  if (link !== given) record.link_as_given = given;
  if (permalink === 'false' && isWebUrl(id)) record.id_is_permalink = false;
  for (const field of fields) {
    if (CLAIMED.has(field.name)) continue;
    record[field.name.replace(':', '_')] ??=
      field.text || (field.attributes.url ?? field.attributes.href ?? '');
  }
  return record;
}

function categoryOf(field: XmlElement): string[] {
  const name = collapseRawSpaces(
    field.attributes.term ?? field.attributes.label ?? decodeEntities(field.text),
  );
  return name ? [name] : [];
}
