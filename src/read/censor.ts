import type { Entry } from '../pipeline/entry.js';
import type { Batch } from '../pipeline/index.js';
import { linkKey } from '../pipeline/hashes.js';
import type { Censor } from '../runtime/secrets.js';
import { HIDDEN } from '../text/mask.js';

const DEAD_LINKS = `its links hold a secret, and lead nowhere with ${HIDDEN} in its place; sub.url can give them another form`;

/** The entry goes by its new link from here on, so that a change of the token repeats nothing. */
function withLink(entry: Entry, url: string): Entry {
  if (url === entry.url) return entry;
  const { hashes, sharedLink, format1 } = entry;
  const link = hashes.link === linkKey(entry.url) ? linkKey(url) : hashes.link;
  return {
    ...entry,
    url,
    hashes: { ...hashes, link },
    // A filter may have dropped it before, under its link as it was.
    given: entry.given ?? hashes,
    sharedLink: sharedLink === hashes.link ? link : sharedLink,
    format1: { link: entry.url, ...format1 },
  };
}

function censorEntry(entry: Entry, censor: Censor): Entry {
  const { url, title, summary, summaryMarkup, author, image, permalink, line } = entry;
  return {
    ...withLink(
      {
        ...entry,
        format1: censor.text(title) === title ? entry.format1 : { title, ...entry.format1 },
      },
      censor.link(url),
    ),
    title: censor.text(title),
    lines: entry.lines?.map((text) => censor.text(text)),
    summary: summary && censor.text(summary),
    summaryMarkup: summaryMarkup && censor.text(summaryMarkup),
    author: author && censor.text(author),
    image: image && censor.link(image),
    permalink: permalink && censor.link(permalink),
    line: line?.map((span) => ({ ...span, text: censor[span.role === 'link' ? 'link' : 'text'](span.text) })),
  };
}

/** The last step of an entry: for its links, which the steps need as they are, and for what a step has put together. */
export function censorBatch(batch: Batch, censor: Censor): Batch {
  const entries = batch.entries.map((entry) => censorEntry(entry, censor));
  const hasDeadLinks = entries.some(({ url }) => url.includes(HIDDEN));
  const dropped = batch.dropped.map((entry) => ({
    ...entry,
    title: censor.text(entry.title),
    url: censor.link(entry.url),
    rule: censor.text(entry.rule),
  }));
  return {
    ...batch,
    entries,
    dropped,
    warnings: hasDeadLinks ? [...batch.warnings, DEAD_LINKS] : batch.warnings,
  };
}
