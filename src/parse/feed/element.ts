import { escapeMarkup } from '../markup.js';
import { type ParseLimits, TooDeep } from '../types.js';

/** A prefix for field names, which keeps rss-parser from interpreting them. See `TagWatcher` in reader.ts. */
export const FIELD_MARK = '.';

/** An element as rss-parser hands it on: its attributes, its text, and its children by name. */
export type XmlNode = { $?: Record<string, string>; text?: string; [field: `.${string}`]: XmlNode[] };

const NO_ATTRIBUTES = {};

export class XmlElement {
  readonly attributes: Record<string, string>;
  readonly children: XmlElement[] = [];
  private readonly ownText: string;

  constructor(
    readonly name: string,
    node: XmlNode,
    limits: ParseLimits,
    depth: number = 0,
  ) {
    if (depth > limits.depth) throw new TooDeep(limits);
    this.ownText = node.text?.trim() ?? '';
    this.attributes = node.$ ?? NO_ATTRIBUTES;
    for (const [key, value] of Object.entries(node)) {
      if (!key.startsWith(FIELD_MARK) || !Array.isArray(value)) continue;
      for (const child of value) this.children.push(new XmlElement(key.slice(1), child, limits, depth + 1));
    }
  }

  get hasTags(): boolean {
    return this.children.length > 0;
  }

  /** Whether text and tags are mixed, here or in a descendant. rss-parser then loses their order. */
  get isMixed(): boolean {
    return this.hasTags && (this.ownText !== '' || this.children.some((child) => child.isMixed));
  }

  /** The content, with any child elements written as markup. */
  get text(): string {
    return this.hasTags ? this.children.map(written).join('\n') : this.ownText;
  }
}

function written({ name, attributes, text }: XmlElement): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escapeMarkup(value).replaceAll('"', '&quot;')}"`,
  );
  return `<${name}${pairs.join('')}>${text}</${name}>`;
}
