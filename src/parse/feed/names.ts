const NAMESPACES: [RegExp, string][] = [
  [/w3\.org\/2005\/atom|purl\.org\/atom\/ns/i, 'atom:'],
  [/purl\.org\/rss\/1\.0\/?$|userland\.com\/rss|netscape\.com\/rdf|harvard\.edu\/tech\/rss/i, ''],
  [/purl\.org\/dc\/elements/i, 'dc:'],
  [/purl\.org\/dc\/terms/i, 'dcterms:'],
  [/modules\/content/i, 'content:'],
  [/yahoo\.com\/mrss/i, 'media:'],
  [/itunes\.com\/dtds/i, 'itunes:'],
  [/rdf-syntax-ns/i, 'rdf:'],
  [/feedburner\/ext/i, 'feedburner:'],
];

export const isEntryName = (name: string): boolean => name === 'item' || name === 'entry';
export const isContainerName = (name: string): boolean =>
  ['rss', 'feed', 'rdf:rdf', 'channel'].includes(name);

/**
 * Normalises the tag names of one document: lower case, with each namespace's usual prefix, such as `dc:`.
 * The feed's own RSS or Atom tags get no prefix.
 */
export class TagNames {
  private isAtom = false;
  private readonly prefixes = new Map<string, string>();
  private readonly names = new Map<string, string>();

  /** Takes any attribute, and notes it if it declares a namespace. */
  declare(attribute: string, uri: string): void {
    if (!attribute.startsWith('xmlns:')) return;
    const prefix = `${attribute.slice('xmlns:'.length)}:`;
    const usual = NAMESPACES.find(([pattern]) => pattern.test(uri))?.[1];
    if (usual === undefined || this.prefixes.get(prefix) === usual) return;
    this.prefixes.set(prefix, usual);
    this.names.clear();
  }

  noteRoot(spelled: string): void {
    this.isAtom = /(?:^|:)feed$/i.test(spelled);
    this.names.clear();
  }

  of(spelled: string): string {
    let name = this.names.get(spelled);
    if (name === undefined) {
      name = spelled.toLowerCase().replace(/^[^:]*:/, (prefix) => this.prefixes.get(prefix) ?? prefix);
      if (this.isAtom) name = name.replace(/^atom:/, '');
      this.names.set(spelled, name);
    }
    return name;
  }
}
