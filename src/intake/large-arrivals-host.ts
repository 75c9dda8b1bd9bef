// The process in which large arrivals are decided.
import { serveJobs } from '../read/job-host.js';
import { unpackedBatch } from '../read/job.js';
import { systemClock } from '../runtime/clock.js';
import { Store } from '../store/store.js';
import { decide } from './decide.js';
import { type DecisionJob, type DecisionResult, withResults } from './large-arrivals.js';
import { slicesOf, summaryOfDecision, writesOf } from './plan.js';

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

serveJobs(
  async ({
    folder,
    arrival: packed,
    parts = [],
    partCounts,
    origin,
    feed,
    predecessors,
  }: DecisionJob): Promise<DecisionResult> => {
    const arrival = withResults(packed, (result) => {
      const own = parts.splice(0, partCounts.shift());
      return { ...result, batch: unpackedBatch({ ...result, parts: own.length > 0 ? own : undefined }) };
    });
    const store = Store.openReadOnly(folder, systemClock, SILENT);
    try {
      if (arrival.kind === 'poll') store.feeds.assume(arrival.feed, origin.feedId, predecessors);
      const decision = decide(store, arrival, origin.at);
      const slices = slicesOf(writesOf(decision, feed));
      return {
        ...summaryOfDecision(decision),
        parts: slices.map((slice) => Buffer.from(JSON.stringify({ ...slice, ...origin }))),
      };
    } finally {
      store.close();
    }
  },
);
