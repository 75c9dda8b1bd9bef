import type { Feed } from '../config/config.js';
import type { Page } from '../read/feed-reader.js';
import type { WithParts } from '../read/job-host.js';
import type { JobResult } from '../read/job.js';
import { PARSING_MEMORY } from '../read/parsers.js';
import { WorkerPool } from '../read/worker-pool.js';
import type { Clock } from '../runtime/clock.js';
import { ProcessSandbox } from '../runtime/sandbox.js';
import type { KnownFeed } from '../store/feeds.js';
import { HOUR } from '../text/units.js';
import type { Arrival } from './decide.js';
import type { Origin, Summary } from './plan.js';

/** An arrival for a process that reads the database by itself. `parts` are those of its results, one after another. */
export interface DecisionJob extends WithParts {
  folder: string;
  arrival: Arrival;
  partCounts: number[];
  origin: Origin;
  feed: Feed | undefined;
  predecessors: KnownFeed[];
}

/** Each of its `parts` is a slice of the writes, as JSON. */
export type DecisionResult = Summary & WithParts;

export function resultsOf(arrival: Arrival): JobResult[] {
  return arrival.kind === 'poll' ? arrival.pages.flatMap(({ result }) => result ?? []) : [arrival.result];
}

/** Gives the same arrival with other results. An error need not be one that can be copied, so only its mark is kept. */
export function withResults(arrival: Arrival, change: (result: JobResult) => JobResult): Arrival {
  if (arrival.kind === 'event') return { ...arrival, result: change(arrival.result) };
  const pageOf = ({ source, key, parent, error, result }: Page): Page => ({
    source,
    key,
    parent: parent && { source: parent.source, key: parent.key },
    error: error === undefined ? undefined : true,
    result: result && change(result),
  });
  return { ...arrival, pages: arrival.pages.map(pageOf) };
}

/** Runs `decide` in a process of its own for arrivals with packed entries, which the main thread never unpacks. */
export class LargeArrivals {
  private readonly pool: WorkerPool<DecisionJob, DecisionResult>;

  constructor(clock: Clock) {
    this.pool = new WorkerPool(clock, {
      mostWorkers: 2,
      start: (events) =>
        new ProcessSandbox(
          'intake/large-arrivals-host.js',
          { memory: PARSING_MEMORY, isHeard: true },
          events,
        ),
    });
  }

  decide(job: Omit<DecisionJob, 'parts' | 'partCounts'>): Promise<DecisionResult> {
    const parts = resultsOf(job.arrival).map((result) => result.parts ?? []);
    const arrival = withResults(job.arrival, (result) => ({ ...result, parts: undefined }));
    // No pattern of a user's runs there, so the time grows with the input alone.
    const terms = { time: HOUR, isUrgent: arrival.kind === 'event' };
    return this.pool.run(
      { ...job, arrival, parts: parts.flat(), partCounts: parts.map(({ length }) => length) },
      terms,
    );
  }

  stop(): void {
    this.pool.stop();
  }
}
