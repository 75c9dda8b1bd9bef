import type { Alert } from '../alerts/alerts.js';
import { type Config, lowerAscii, type Role, type Target } from '../config/config.js';
import type { FeedContent, Line } from './line.js';

export type Failure =
  /** The other side said no, either to this line or to the bot. */
  | 'refused'
  /** A service called the request bad, which may also mean its settings. */
  | 'rejected'
  /** There was no usable answer. */
  | 'lost'
  /** The channel or chat takes no line at all. */
  | 'closed'
  /** A service is overloaded. Its destination keeps the wait. */
  | 'busy'
  /** A channel's rate limit, which passes by itself. */
  | 'throttled'
  /** The person whom a private line is for cannot be reached now. */
  | 'away';

export type SendResult =
  | { status: 'sent' }
  | { status: 'retry'; why: Failure; reason: string }
  /** Try again as soon as `obstacle` and `readyAt` allow. */
  | { status: 'later' }
  | { status: 'never'; reason: string };

/** Stands for the channel of a private line. */
export function personKey({ nick, account }: { nick: string; account?: string }): string {
  return lowerAscii(account ? `account:${account}` : nick);
}

export const SENT: SendResult = { status: 'sent' };

export interface DestinationState {
  up: boolean;
  text: string;
  /** In steady time. */
  downSince?: number;
  /** Each channel that will not let the bot in, with the reason. */
  shutOut?: string[];
}

/** A channel that has lines to take, and takes none. */
export interface Stall {
  channel: string;
  /** In steady time. */
  since: number;
  reason: string;
  /** Whether the channel is known to take no line at all, and why. */
  isClosed: boolean;
}

/** Somewhere to post: an IRC network, the terminal or a chat service. */
export interface Destination {
  start?(): void;
  stop?(farewell: string): Promise<void>;
  /** Takes over the settings that need no new connection. */
  update?(config: Config): void;
  /** Told of all its stalls twice a minute, also when there are none. */
  heal?(stalls: Stall[]): void;
  state(): DestinationState;
  /** What keeps anything from being sent to this channel or nick now. */
  obstacle(channel: string): string | undefined;
  /** Whether it is still finding out if somebody is there whom a private line is for. */
  isLooking?(): boolean;
  /** The earliest steady time for the next line. */
  readyAt(): number;
  /** Unset if each line is a message of its own, as on IRC. */
  fitsOneMessage?(parts: FeedContent[]): boolean;
  /** Resolves to `sent` only when the other side has accepted it. Never rejects. */
  send(channel: string, line: Line): Promise<SendResult>;
}

/** Something that a person said to the bot. */
export interface CommandRequest {
  text: string;
  /** It came with the `prefix` alone, which other bots in the channel may share. */
  mayBeForOthers?: boolean;
  nick: string;
  /** `nick!user@host`, for the log and for rate limits. */
  sender: string;
  destination: string;
  /** Unset if it was said privately. */
  channel?: Target;
  /** The channel or nick that the answer goes to. */
  replyTo: string;
  role(): Promise<Role>;
  /** The services account that the person is logged in to. */
  account(): Promise<string | undefined>;
  /** The channels that the person is in, as far as the server tells. */
  channels(): Promise<string[]>;
}

/** Something that a person did where the bot could see it, other than give a command. */
export interface ChatEvent extends Pick<CommandRequest, 'text' | 'nick' | 'destination' | 'channel'> {
  kind: 'message' | 'join' | 'part';
  /** Only if the server told it along with the event. */
  account?: string;
  kicked?: boolean;
}

export function withoutPrefix(text: string, prefix: string | undefined): string {
  return prefix && text.startsWith(prefix) ? text.slice(prefix.length) : text;
}

/** What a destination tells the rest of the bot. */
export interface DestinationEvents {
  /** An obstacle may be gone, or the pace may allow a line. */
  changed(): void;
  /** What a channel refused may pass now. */
  opened(channel: string): void;
  /** Somebody else spoke in a channel. */
  heard(channel: string): void;
  /** Says whether the text is one of the bot's commands. */
  command(request: CommandRequest): boolean;
  saw(event: ChatEvent): void;
  alert(alert: Alert): void;
}

export interface DestinationPlan {
  id: string;
  /** For people: `irc.libera.chat`, or `team`. */
  name: string;
  /** When this changes, the destination is made anew. */
  signature: string;
  create(events: DestinationEvents): Destination;
}
