import { type ParseLimits, TooDeep } from '../../types.js';
import { FORBIDDEN } from '../damage.js';
import { type ElementRange, Pairing } from './pairing.js';
import { scanTags, type Tag } from './tags.js';
import { FeedWriter } from './writer.js';

export interface Repaired {
  /** Well-formed, with the entries that are complete. */
  xml: string;
  isCutOff: boolean;
}

/**
 * Turns damaged XML into a well-formed feed, or gives undefined if it has no feed. It relies on a feed being
 * entries made of fields, where a general parser would give up or move text around.
 */
export function repairXml(source: string, limits: ParseLimits): Repaired | undefined {
  const text = expandOwnEntities(source.replace(FORBIDDEN, ''), limits);
  const tags = scanTags(text);
  const pairing = new Pairing(tags);
  assertDepth(tags, limits);
  const headOf = (index: number): ElementRange | undefined =>
    tags[index] && { tag: tags[index], first: index + 1, last: pairing.headEnd };
  const root = headOf(0);
  if (!root) return undefined;
  const channelIndex = tags.findIndex(({ name }) => name === 'channel');
  const channel = channelIndex > 0 ? headOf(channelIndex) : undefined;
  return {
    xml: new FeedWriter(text, tags).write(root, channel, pairing.entries),
    isCutOff: !pairing.isComplete,
  };
}

function assertDepth(tags: Tag[], limits: ParseLimits): void {
  const ends: number[] = [];
  for (const [index, { partner }] of tags.entries()) {
    while ((ends.at(-1) ?? Infinity) <= index) ends.pop();
    if (partner > 0 && ends.push(partner) > limits.depth) throw new TooDeep(limits);
  }
}

/**
 * Expands the entities that the document defines as plain text. Those that name another entity or a file are
 * left alone, which rules out entity bombs.
 */
function expandOwnEntities(text: string, limits: ParseLimits): string {
  const definitions = text.slice(0, 8192).matchAll(/<!ENTITY\s+(\w+)\s+"((?:[^"&<%]|&#\w+;){0,200})"\s*>/g);
  const values = new Map(Array.from(definitions, (found) => [found[1], found[2] ?? '']));
  let room = limits.size;
  if (values.size === 0) return text;
  return text.replace(/&(\w+);/g, (entity, name: string) => {
    const value = values.get(name) ?? entity;
    return (room -= value.length) > 0 ? value : entity;
  });
}
