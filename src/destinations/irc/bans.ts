import { BlockList, isIP } from 'node:net';
import type { Identity } from './identity.js';

type ToLowerCase = (name: string) => string;

/** Uses no regular expression: a channel operator writes the mask, and could make one backtrack for ever. */
function matchesWildcards(mask: string, text: string): boolean {
  let inMask = 0;
  let inText = 0;
  let lastStar = -1;
  let textAtStar = 0;
  while (inText < text.length) {
    if (mask[inMask] === '*') {
      lastStar = inMask++;
      textAtStar = inText;
    } else if (mask[inMask] === '?' || mask[inMask] === text[inText]) {
      inMask++;
      inText++;
    } else if (lastStar >= 0) {
      inMask = lastStar + 1;
      inText = ++textAtStar;
    } else return false;
  }
  return /^\**$/.test(mask.slice(inMask));
}

function isInRange(range: string, host: string): boolean {
  const [network = '', bits = ''] = range.split('/');
  const version = isIP(network);
  if (
    version === 0 ||
    isIP(host) !== version ||
    !/^\d+$/.test(bits) ||
    Number(bits) > (version === 4 ? 32 : 128)
  )
    return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(host, family);
}

function matchesAddress(mask: string, me: Identity, lowerCase: ToLowerCase): boolean {
  const at = mask.lastIndexOf('@');
  const hostMask = mask.slice(at + 1);
  const fitsHost = (host: string): boolean =>
    matchesWildcards(lowerCase(hostMask), lowerCase(host)) || isInRange(hostMask, host);
  return (
    at > 0 &&
    matchesWildcards(lowerCase(mask.slice(0, at)), lowerCase(`${me.nick}!${me.user}`)) &&
    [me.host, ...me.hiddenHosts].some(fitsHost)
  );
}

/** Matches an extended ban, such as `$a:account`. Undefined for a kind that only the server can judge. */
function matchesExtended(
  kind: string,
  argument: string | undefined,
  me: Identity,
  lowerCase: ToLowerCase,
): boolean | undefined {
  const fits = (text: string): boolean => matchesWildcards(lowerCase(argument ?? '*'), lowerCase(text));
  if (kind === 'a') return me.account !== undefined && fits(me.account);
  if (kind === 'r') return fits(me.realname);
  if (kind === 'x') return fits(`${me.prefix}#${me.realname}`);
  return undefined;
}

/** Whether an entry of a channel's ban, quiet or exception list is known to match the bot. */
export function matchesBan(entry: string, me: Identity, lowerCase: ToLowerCase): boolean {
  // Drops a ban's forward (`$#channel`) and mute prefix (`m:`), which do not change whom it matches.
  const mask = entry.replace(/(?<=.)\$#.*/, '').replace(/^(?:[$~]?m|mute|~q|~quiet):/, '');
  const [, negation, kind, argument] = /^\$(~?)(\w)(?::(.*))?$/.exec(mask) ?? [];
  if (!kind) return matchesAddress(mask, me, lowerCase);
  const matches = matchesExtended(kind, argument, me, lowerCase);
  return matches !== undefined && matches !== Boolean(negation);
}
