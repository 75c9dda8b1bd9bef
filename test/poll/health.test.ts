import { expect } from 'vitest';
import { assessHealth } from '../../src/poll/health.js';
import { MINUTE } from '../../src/text/units.js';
import { range } from '../support/documents.js';
import { configFrom, test } from '../support/test.js';

test('a failing feed alerts from the third failure, and then ever more rarely', async () => {
  const [feed] = (await configFrom({ feeds: { '#a': { A: { url: './a' } } } })).feeds;
  const page = { source: feed.sources[0], key: 'k', error: new Error('down') };
  let health = {};
  const alertedAt = range(1, 24 * 60).filter((minute) => {
    health = assessHealth(
      feed,
      [page],
      { ...health, failures: minute, polledAt: minute * MINUTE },
      minute - 1,
    );
    return health.alerts.length > 0;
  });
  expect(alertedAt).toEqual([3, 18, 78, 318, 1278]);
});
