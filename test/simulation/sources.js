import { range } from '../support/documents.js';

/** Every fifth story is an advertisement, which a feed's blacklist may drop. */
export const isAd = (number) => number % 5 === 0;

/** What the publishers list. Story numbers are unique across all lists, except where lists share the wire's. */
export class Sources {
  lastNumber = 0;
  /** By story, how often its text was changed. */
  editions = new Map();
  /** The stories whose link has changed, while their id has not. */
  corrected = new Set();
  /** Stories that several lists carry. */
  wire = [];

  constructor(random) {
    this.random = random;
  }

  nextNumber() {
    return ++this.lastNumber;
  }

  newList(size, carriesWire = false) {
    const list = { stories: [], carriesWire, hasIds: this.random.chance(0.5), shown: 12 };
    this.publish(list, size);
    return list;
  }

  publish(list, count) {
    for (const _story of range(1, count)) {
      const offered = this.wire.slice(-6).filter((number) => !list.stories.includes(number));
      const isCopy = list.carriesWire && offered.length > 0 && this.random.chance(0.7);
      const number = isCopy ? this.random.pick(offered) : this.nextNumber();
      if (list.carriesWire && !isCopy) this.wire.push(number);
      list.stories.unshift(number);
    }
  }

  /** A story with both a new link and a new text may rightly count as a new one, so none gets both. */
  correctLink(number) {
    if (!this.editions.has(number)) this.corrected.add(number);
  }

  revise(number) {
    if (!this.corrected.has(number)) this.editions.set(number, (this.editions.get(number) ?? 0) + 1);
  }

  /** Newest first. */
  listing({ stories, shown }) {
    return stories.slice(0, shown).map((number) => ({
      number,
      edition: this.editions.get(number) ?? 0,
      isCorrected: this.corrected.has(number),
    }));
  }
}

export function recordOf({ number, edition, isCorrected }, hasIds) {
  return {
    title: `News: Story ${number}${isAd(number) ? ' ad' : ''}`,
    link: `https://example.org/${number}${isCorrected ? '-corrected' : ''}?ref=rss`,
    summary: `Text ${number}, edition ${edition}`,
    id: hasIds ? `story-${1000 + number}` : undefined,
  };
}
