import { expect } from 'vitest';
import { ircText } from '../../src/destinations/irc/line.js';
import { linkedMessage } from '../../src/text/message.js';
import { range } from '../support/documents.js';
import { test } from '../support/test.js';

const link = (n, length = 30) => `https://example.org/${'x'.repeat(length)}/${n}`;
const line = (text) => ircText(linkedMessage(text), 400);

test('a line with twelve links keeps those that fit, and says once how many it left out', () => {
  const links = range(1, 12).map((n) => link(n));
  expect(line(`Builds: ${links.join(' ')}`)).toBe(
    `Builds: ${links.slice(0, 7).join(' ')} (5 links left out)`,
  );
});

test('one link that is too long does not cost the others', () => {
  expect(line(`See ${link(1, 500)} and ${link(2)}`)).toBe(`See (link too long) and ${link(2)}`);
});
