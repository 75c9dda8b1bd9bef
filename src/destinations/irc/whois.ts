import type { Session } from './session.js';

export interface Whois {
  account?: string;
  /** `user@host`. */
  address?: string;
  channels: string[];
}

/** Asks the server for a nick's account, address and channels. */
export async function whois(session: Session, nick: string): Promise<Whois> {
  const replies = (await session.ask([`WHOIS ${nick}`]))?.filter(
    ({ params }) => session.lowerCase(params[1]) === session.lowerCase(nick),
  );
  const reply = (code: string): string[] | undefined =>
    replies?.find(({ command }) => command === code)?.params;
  const channels = (replies ?? [])
    .flatMap(({ command, params }) => (command === '319' ? (params[2] ?? '').split(' ') : []))
    .map((name) => name.replace(/^[~&@%+!]+(?=[#&])/, ''));
  // 307 says that services have verified the nick itself.
  return {
    account: reply('330')?.[2] ?? reply('307')?.[1],
    address: reply('311')?.slice(2, 4).join('@'),
    channels,
  };
}
