import assert from 'node:assert/strict';
import { pluginDrops } from './bot.js';
import { uidOf } from './feeds.js';
import { labelIn } from './model.js';

const isOut = ({ fate }) => fate === 'posted' || fate === 'folded';

export function journalOf({ bot }) {
  const query = 'SELECT journal.*, name FROM journal JOIN feed ON feed.id = journal.feed ORDER BY journal.id';
  return bot.store.sql.rows(query).map((row) => ({
    ...row,
    uid: uidOf(row.name),
    label: labelIn(row.title),
    isUpdate: row.title.startsWith('Updated'),
  }));
}

/** Each of the model's entries of a feed, with its row in the journal. It fails unless they match one to one. */
function pairsOf(feed, rows) {
  const own = rows.filter(({ uid }) => uid === feed.uid);
  const labelsOf = (list) => list.map(({ label }) => label).sort();
  const unpaired = own.filter(({ fate }) => fate !== 'filtered');
  assert.deepEqual(
    labelsOf(unpaired),
    labelsOf(feed.model.entries),
    `${feed.name} has other entries than the model`,
  );
  assert.deepEqual(
    labelsOf(own.filter(({ fate }) => fate === 'filtered')),
    [...feed.model.filtered].map((number) => `Story ${number}`).sort(),
    `${feed.name} has other filtered entries than the model`,
  );
  return feed.model.entries.map((entry) => {
    const [row] = unpaired.splice(
      unpaired.findIndex(({ label }) => label === entry.label),
      1,
    );
    return { entry, row };
  });
}

/** Each entry has exactly one fate, and there is a cause for it. */
export function checkFates(world, rows) {
  for (const feed of world.feeds) {
    for (const { entry, row } of pairsOf(feed, rows)) {
      const isForPlugin = world.hasPlugin && pluginDrops(feed.uid, entry.label);
      const allowed = entry.fate
        ? [entry.fate]
        : [
            'waiting',
            ...(isForPlugin ? ['dropped'] : ['posted', 'folded']),
            entry.mayBeDropped && 'dropped',
            mayBeRepeat(world, feed, row, rows) && 'repeat',
          ];
      assert(allowed.includes(row.fate), `${entry.label} of ${feed.name} is ${row.fate} (${row.reason})`);
    }
  }
}

function mayBeRepeat(world, feed, row, rows) {
  return rows.some((other) => {
    if (other.uid === feed.uid || other.label !== row.label || other.channel !== row.channel) return false;
    const otherFeed = world.feeds[other.uid - 1];
    // A copy takes the others' place when its burst is put together. It may then be dropped, or yield to a third.
    const hasYielded =
      other.fate === 'repeat' &&
      rows.some((third) => third.label === row.label && third.channel === row.channel && isOut(third));
    const hasGone =
      isOut(other) ||
      hasYielded ||
      other.fate === 'skipped' ||
      (other.fate === 'dropped' && otherFeed.wasDropped);
    return hasGone && (feed.dedup || (otherFeed.dedup && other.id > row.id));
  });
}

/** For the end, when nothing waits: the channels have seen what the journal says, once and in order. */
export async function checkChannels(world, rows) {
  assert.deepEqual(
    rows.filter(({ fate }) => fate === 'waiting'),
    [],
    'entries are stuck',
  );
  const lines = withoutAllowedRepeats(world.server.lines);
  for (const feed of world.feeds) {
    const pairs = pairsOf(feed, rows);
    const own = lines.filter(({ uid }) => uid === feed.uid);
    checkPosts(world, feed, pairs, own);
    checkFolds(feed, pairs, own);
    checkTopic(feed, pairs, own);
    await checkHistory(world, feed, pairs);
  }
  checkDedup(world, rows);
  const said = lines.filter(({ label }) => label?.startsWith('Said')).map(({ label }) => label);
  assert.deepEqual(said.toSorted(), world.said.toSorted(), 'the words of say');
}

/** A line that was in flight at a crash counts only if it did not come again. */
function withoutAllowedRepeats(lines) {
  const comesAgain = (line, index) =>
    lines
      .slice(index + 1)
      .some(
        ({ channel, kind, uid, text }) =>
          channel === line.channel &&
          kind === line.kind &&
          uid === line.uid &&
          wordsOf(text) === wordsOf(line.text),
      );
  return lines.filter((line, index) => !(line.mayBeRepeated && comesAgain(line, index)));
}

/** The feed may have been renamed in between. */
const wordsOf = (text) => text.replace(/F\d+x\d+/g, '');

function checkPosts(world, feed, pairs, lines) {
  const nameOf = ({ label, edition = 0 }) => `${label}/${edition}`;
  const fates = new Map(pairs.map(({ entry, row }) => [nameOf(entry), row.fate]));
  // An entry may be dropped, or yield to a copy, after some of it was sent but before the bot knew so.
  const isCutShort = (line) =>
    ['dropped', 'repeat', 'folded'].includes(fates.get(nameOf(line))) &&
    (line.mayBeRepeated || (feed.wasDropped && line.label.startsWith('Event')));
  const seen = lines.filter((line) => line.kind === 'post' && !isCutShort(line));
  const expected = pairs.flatMap(({ entry, row }) =>
    row.fate === 'posted' ? Array(entry.lineCount ?? 1).fill(entry) : [],
  );
  assert.deepEqual(
    seen.map(nameOf).sort(),
    expected.map(nameOf).sort(),
    `the channel saw other posts of ${feed.name} than the journal`,
  );
  const inOrder = (list) =>
    list.filter(({ label }) => !world.overtakable.has(`${feed.uid} ${label}`)).map(nameOf);
  assert.deepEqual(inOrder(seen), inOrder(expected), `the posts of ${feed.name} are out of order`);
}

function checkFolds(feed, pairs, lines) {
  const announced = lines.reduce(
    (sum, { kind, text }) => sum + Number((kind === 'remark' && /and (\d+) more/.exec(text)?.[1]) || 0),
    0,
  );
  const folded = pairs.filter(({ row }) => row.fate === 'folded').length;
  assert(
    announced === folded || (feed.wasDropped && announced < folded),
    `${feed.name} folded ${folded} and announced ${announced}`,
  );
}

function checkTopic(feed, pairs, lines) {
  const newest = pairs.findLast(({ row }) => isOut(row));
  if (!feed.hasTopic || !newest || feed.wasDropped) return;
  const { text = '' } = lines.findLast(({ kind }) => kind === 'topic') ?? {};
  assert.equal(
    text.replace('#short', ''),
    newest.row.url,
    `the topic of ${feed.name} is not its newest link`,
  );
}

async function checkHistory(world, feed, pairs) {
  if (feed.isRemoved) return;
  const { store } = world.bot;
  const posts = await store.history.find({ feedId: store.feeds.idOf(world.configured(feed)), limit: 999 });
  const expected = pairs.filter(({ row }) => isOut(row)).map(({ entry }) => `${feed.name} ${entry.label}`);
  assert.deepEqual(
    posts.map((post) => `${post.feed} ${labelIn(post.title)}`).sort(),
    expected.sort(),
    `the history of ${feed.name}`,
  );
}

/** Of two copies that were both posted, the one that came later has no `dedup`. */
function checkDedup(world, rows) {
  const posted = rows.filter(({ fate, isUpdate }) => fate === 'posted' && !isUpdate);
  for (const row of posted.filter(({ uid }) => world.feeds[uid - 1]?.dedup)) {
    const earlier = posted.find(
      ({ id, channel, label }) => id < row.id && channel === row.channel && label === row.label,
    );
    assert(!earlier, `${row.label} was posted by F${earlier?.uid}, and again by F${row.uid}`);
  }
}
