import RssParser from 'rss-parser';
import type { ParseLimits } from '../types.js';
import { FIELD_MARK, XmlElement, type XmlNode } from './element.js';
import { isContainerName, isEntryName, TagNames } from './names.js';

export interface XmlFeed {
  isAtom: boolean;
  /** The root, and the channel if there is one, for their attributes. */
  containers: XmlElement[];
  /** The feed's title, ttl and links. */
  head: XmlElement[];
  entries: XmlElement[];
}

type FieldRule = [from: string, to: string, options: { keepArray: boolean }];

const HEAD_FIELDS = ['title', 'ttl', 'link'];
const whole = (key: string): FieldRule => [key, key, { keepArray: true }];

/** Sees and renames each tag while rss-parser reads the XML, through the callbacks of xml2js. */
class TagWatcher {
  /** rss-parser's `customFields` for entries. It grows while the XML is read, to cover each field that they have. */
  readonly entryFields = [whole('$')];
  /**
   * The tags up to the first entry. rss-parser drops the root's attributes, and all but the first of the
   * feed's links.
   */
  readonly beforeEntries: { name: string; $: Record<string, string> }[] = [];
  private readonly names = new TagNames();
  private readonly marked = new Map<string, string>();
  private attributes: Record<string, string> = {};
  private isInHead = true;

  /** Called for each attribute of a tag, before `tag` is called for its name. */
  attribute = (value: string, spelled: string): string => {
    const name = spelled.toLowerCase();
    this.names.declare(name, value);
    if (this.isInHead) this.attributes[name] ??= value;
    return value;
  };

  /**
   * The channel and the entries keep their names, by which rss-parser finds them. Fields get `FIELD_MARK`, so
   * that it passes them on untouched: it would fail a whole feed for one bad date, and can pick the wrong
   * link.
   */
  tag = (spelled: string): string => {
    if (this.beforeEntries.length === 0) this.names.noteRoot(spelled);
    const name = this.names.of(spelled);
    if (!this.isInHead) return isEntryName(name) ? name : this.entryField(name);
    this.beforeEntries.push({ name, $: this.attributes });
    this.attributes = {};
    this.isInHead = !isEntryName(name);
    if (name === 'rdf:rdf') return 'rdf:RDF';
    return isEntryName(name) || isContainerName(name) ? name : FIELD_MARK + name;
  };

  private entryField(name: string): string {
    let key = this.marked.get(name);
    if (key === undefined) {
      key = FIELD_MARK + name;
      this.marked.set(name, key);
      this.entryFields.push(whole(key));
    }
    return key;
  }
}

/** Reads RSS or Atom with rss-parser, which rejects XML that is not well-formed. */
export async function readXmlFeed(xml: string, limits: ParseLimits): Promise<XmlFeed> {
  const watcher = new TagWatcher();
  const parser = new RssParser<Record<string, XmlNode | undefined>, XmlNode>({
    defaultRSS: 2,
    customFields: { feed: HEAD_FIELDS.map((name) => FIELD_MARK + name), item: watcher.entryFields },
    xml2js: {
      charkey: 'text',
      explicitCharkey: true,
      emptyTag: () => ({}),
      tagNameProcessors: [watcher.tag],
      attrNameProcessors: [(name: string) => name.toLowerCase()],
      attrValueProcessors: [watcher.attribute],
    },
  });
  const feed = await parser.parseString(xml);

  const fields = HEAD_FIELDS.map((name) => new XmlElement(name, feed[FIELD_MARK + name] ?? {}, limits));
  const watched = watcher.beforeEntries.map(({ name, $ }) => new XmlElement(name, { $ }, limits));
  return {
    isAtom: watched[0]?.name === 'feed',
    containers: watched.filter(({ name }) => isContainerName(name)),
    head: [...fields, ...watched.filter(({ attributes }) => attributes.href)],
    entries: feed.items.map((item) => new XmlElement('item', item, limits)),
  };
}
