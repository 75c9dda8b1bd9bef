import { deserialize, serialize } from 'node:v8';
import { parseDocument, type Reader } from '../parse/index.js';
import type { Document, Parsed, ParseLimits, RawRecord } from '../parse/types.js';
import type { Recipe } from '../pipeline/draft.js';
import { type Batch, linksOf, runPipeline } from '../pipeline/index.js';
import { type Censor, censorOf, type SecretWords } from '../runtime/secrets.js';
import { inSlices } from '../text/slices.js';
import { censorBatch } from './censor.js';
import type { WithParts } from './job-host.js';

/** The main thread can judge and store so many entries without holding up the bot. */
export const MOST_ENTRIES_AT_ONCE = 300;

/** Work for a parser's thread or process: a document, or what was parsed before, with its records in `parts`. */
export interface Job extends WithParts {
  input: { document: Document; reader: Reader } | { parsed: Parsed };
  recipe: Recipe;
  limits: ParseLimits;
  now: number;
  secrets?: SecretWords;
  /** Stops before the pipeline, and gives the `records`, or the `links` with the records in `parts`. */
  stopsAt?: 'records' | 'links';
  redirects?: ReadonlyMap<string, string>;
  withDetails?: boolean;
  /** If the batch has more entries than this, they are packed into `parts`. Unset: any number. */
  room?: number;
}

export interface JobResult extends WithParts {
  /** Holds records only if they were asked for. */
  parsed: Parsed;
  links?: string[];
  batch?: Batch;
}

const pack = (items: unknown[], key: string): Uint8Array[] =>
  inSlices(items, MOST_ENTRIES_AT_ONCE).map((slice) => serialize({ [key]: slice }));

/** The batch of a result, with the entries that were packed. */
export function unpackedBatch({ batch, parts }: JobResult): Batch | undefined {
  if (!batch || !parts) return batch;
  const slices = parts.map((part) => deserialize(part) as Partial<Batch>);
  return {
    ...batch,
    entries: slices.flatMap(({ entries = [] }) => entries),
    dropped: slices.flatMap(({ dropped = [] }) => dropped),
  };
}

async function parsedOf({ input, parts = [], limits }: Job, censor: Censor | undefined): Promise<Parsed> {
  if ('parsed' in input)
    return {
      ...input.parsed,
      records: parts.flatMap((part) => (deserialize(part) as { records: RawRecord[] }).records),
    };
  const { document, reader } = input;
  // These two compare, cut and join texts themselves.
  const hide =
    censor && (reader.format === 'watch' || reader.format === 'hook')
      ? (text: string) => censor.text(text)
      : undefined;
  const parsed = await parseDocument({ ...document, hide }, reader, limits);
  const follow = parsed.follow && [...new Set(parsed.follow)];
  return { ...parsed, follow, url: document.url, base: parsed.base ?? document.url };
}

export async function runJob(job: Job): Promise<JobResult> {
  const { recipe, now, stopsAt, redirects, withDetails = false, room = Infinity } = job;
  const censor = job.secrets && censorOf(job.secrets);
  const whole = await parsedOf(job, censor);
  const parsed = { ...whole, records: [] };
  if (stopsAt === 'records') return { parsed: whole };
  if (stopsAt === 'links')
    return { parsed, links: linksOf(whole, recipe), parts: pack(whole.records, 'records') };

  const made = runPipeline(whole, { recipe, now, redirects, withDetails, censor });
  const batch = censor ? censorBatch(made, censor) : made;
  const { entries, dropped } = batch;
  if (entries.length + dropped.length <= room) return { parsed, batch };
  return {
    parsed,
    batch: { ...batch, entries: [], dropped: [] },
    parts: [...pack(entries, 'entries'), ...pack(dropped, 'dropped')],
  };
}
