import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchesBan } from '../../../src/destinations/irc/bans.js';
import { Identity } from '../../../src/destinations/irc/identity.js';
import { SEEDED } from '../../support/test.js';

const lowerCase = (name = '') => name.toLowerCase();
const bot = (more) =>
  Object.assign(new Identity({ nick: 'FeedBot', username: 'feed' }, lowerCase), {
    host: 'user/feedbot',
    realname: 'a feed bot',
    hiddenHosts: new Set(['192.0.2.7', '2001:db8::7']),
    ...more,
  });

test.for([
  ['*!*@user/*', true],
  ['FEEDBOT!*@*$#elsewhere', true],
  ['*!*@192.0.2.*', true],
  ['*!*@192.0.0.0/16', true],
  ['*!*@2001:db8::/32', true],
  ['*!*@192.0.3.0/24', false],
  ['*!*@192.0.2.0/99', false],
  ['other!*@*', false],
  ['~quiet:Feed???!~feed@*', true],
  ['$~a', true],
  ['$a', false],
  ['$r:*bot', true],
  ['$x:*@user/*#a feed*', true],
  ['$j:#bans', false],
  ['$~j:#club', false],
])('the ban %s means a bot without an account: %s', ([entry, isMeant]) => {
  expect(matchesBan(entry, bot(), lowerCase)).toBe(isMeant);
});

test('bans by account follow the login', () => {
  const meant = ['$~a', '$a', '$a:feed*', '$a:other'].map((entry) =>
    matchesBan(entry, bot({ account: 'FeedBot' }), lowerCase),
  );
  expect(meant).toEqual([false, true, true, false]);
});

test('wildcards match as a regular expression would', () => {
  const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 8 });
  const agrees = (mask, realname) =>
    matchesBan(`$r:${mask}`, bot({ realname }), lowerCase) ===
    new RegExp(`^${mask.replaceAll('*', '.*').replaceAll('?', '.')}$`).test(realname);
  expect(fc.check(fc.property(textOf('ab*?'), textOf('ab'), agrees), SEEDED).counterexample).toBeNull();
});
