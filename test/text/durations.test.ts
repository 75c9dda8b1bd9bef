import fc from 'fast-check';
import { expect } from 'vitest';
import { readDuration } from '../../src/text/durations.js';
import { SEEDED, test } from '../support/test.js';

test.for([
  ['0', 0],
  ['500ms', 500],
  ['.5h', 1_800_000],
  ['1h30m', 5_400_000],
  ['5 minutes', 300_000],
  ['1 Hour 30 min', 5_400_000],
  ['2 weeks', 1_209_600_000],
  ...['', '5', '1h30', '1M', '1 month', 'h', '-1h', 'about 1h', '1h ago'].map((text) => [text, undefined]),
])('"%s" is %s ms', ([text, length]) => expect(readDuration(text)).toBe(length));

test('parts add up, however they are spaced', () => {
  const space = fc.constantFrom('', ' ');
  fc.assert(
    fc.property(
      fc.nat(99),
      fc.nat(99),
      fc.nat(99),
      space,
      space,
      (hours, minutes, seconds, inside, between) => {
        const text = [`${hours}${inside}h`, `${minutes}${inside}mins`, `${seconds}${inside}seconds`].join(
          between,
        );
        expect(readDuration(text)).toBe(((hours * 60 + minutes) * 60 + seconds) * 1000);
      },
    ),
    SEEDED,
  );
});
