import { isAd } from './sources.js';

/** What the docs promise of one feed, in the plainest terms. It knows stories by their numbers, and has no hashes. */
export class FeedModel {
  /** Each entry that must get a fate, in order. `fate` is set where it is known at once. */
  entries = [];
  filtered = new Set();
  /** By story, the edition that was read last. */
  editions = new Map();
  lastRead;

  /** What a read would do with a listing. It changes nothing. */
  judge(feed, { listing, moves, queries, settings, inherited }) {
    const { editions, lastRead } = this;
    const passing = listing.filter(({ number }) => !(feed.hasBlacklist && isAd(number)));
    const isNewFeed = editions.size === 0 && lastRead?.settings !== settings;
    const isKnown = ({ number }) => editions.has(number) || (isNewFeed && inherited().has(number));
    const known = passing.filter(isKnown);
    const hasOtherQuery = lastRead?.queries !== queries;
    const isOldList = (leastKnown) =>
      passing.length === 0 ||
      known.length > passing.length / 2 ||
      (isKnown(passing.at(-1)) && known.length >= leastKnown * passing.length);
    const isFirst =
      isNewFeed || (hasOtherQuery && !isOldList(1 / 5)) || (lastRead.moves !== moves && !isOldList(0));
    const changed = known.filter(({ number, edition }) => (editions.get(number) ?? edition) !== edition);
    const isNewLayout = changed.length >= 4 && changed.length > known.length / 2;
    const updated = feed.updates && !isNewLayout && !hasOtherQuery ? changed : [];
    const fresh = passing.filter((story) => !known.includes(story) || updated.includes(story));
    return { passing, fresh, updated, limit: isFirst ? feed.new : Infinity };
  }

  /** With `dedup`, `isRepeat` says which stories take none of the places that `new` gives. */
  entriesOf(feed, read, isRepeat) {
    const { fresh, updated, limit } = this.judge(feed, read);
    let places = limit;
    return fresh.map((story) => {
      const isUpdate = updated.includes(story);
      const isSkipped = !isUpdate && limit < Infinity && !isRepeat(story.number) && places-- <= 0;
      return { label: `Story ${story.number}`, ...story, isUpdate, fate: isSkipped ? 'skipped' : undefined };
    });
  }

  read(feed, read, isRepeat) {
    const entries = this.entriesOf(feed, read, isRepeat);
    const { passing } = this.judge(feed, read);
    for (const { number, edition } of passing) this.editions.set(number, edition);
    for (const { number } of read.listing)
      this.filtered[this.editions.has(number) ? 'delete' : 'add'](number);
    this.lastRead = read;
    return entries;
  }

  readValue(value) {
    const isChange = this.value !== undefined && this.value !== value;
    this.value = value;
    return isChange ? [{ label: `Value ${value}` }] : [];
  }
}

/** What a title or a line is about. */
export const labelIn = (text) => /(?:Story|Event|Value|Said|FIRING Alert|RESOLVED Alert) \d+/.exec(text)?.[0];
