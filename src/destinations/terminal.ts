import { createInterface, type Interface } from 'node:readline';
import { type Config, TERMINAL } from '../config/config.js';
import {
  type Destination,
  type DestinationEvents,
  type DestinationState,
  type SendResult,
  SENT,
  withoutPrefix,
} from '../deliver/destination.js';
import type { Line } from '../deliver/line.js';
import { COLOURS, type Span } from '../text/message.js';
import { toTerminal } from './styling.js';

/** With no `host`, posts are printed, and typed lines are an admin's commands. */
export class Terminal implements Destination {
  private input: Interface | undefined;
  private isBroken = false;

  constructor(
    private config: Config,
    private readonly events: DestinationEvents,
    private readonly takesCommands: boolean,
  ) {}

  start(): void {
    if (!this.takesCommands) return;
    // Without line editing, so that the terminal itself still turns Ctrl-C into a signal.
    this.input = createInterface({ input: process.stdin, terminal: false });
    this.input.on('error', () => this.input?.close());
    this.input.on('line', (line) => {
      const text = line.toLowerCase().startsWith(`${this.config.nick.toLowerCase()}:`)
        ? line.slice(this.config.nick.length + 1)
        : line;
      this.events.command({
        text: withoutPrefix(text.trim(), this.config.settings.prefix),
        nick: TERMINAL,
        sender: 'the terminal',
        destination: TERMINAL,
        replyTo: '',
        role: async () => 'admin',
        account: async () => undefined,
        channels: async () => [],
      });
    });
  }

  async stop(): Promise<void> {
    this.input?.close();
  }

  update(config: Config): void {
    this.config = config;
  }

  state(): DestinationState {
    return {
      up: !this.isBroken,
      text: this.isBroken ? 'standard output is closed' : 'printing posts, because no host is set',
    };
  }

  obstacle(): string | undefined {
    return this.isBroken ? this.state().text : undefined;
  }

  readyAt(): number {
    return 0;
  }

  send(channel: string, line: Line): Promise<SendResult> {
    const label = this.config.places.get(`${TERMINAL} ${channel}`)?.label ?? channel;
    const spans: Span[] =
      line.kind === 'topic' ? [{ text: `* topic: ${line.section}: ${line.link}` }] : line.message.spans;
    const prefix = label
      ? [{ text: label, fg: COLOURS.indexOf(line.kind === 'alert' ? 'orange' : 'teal') }, { text: ' ' }]
      : [];
    return new Promise((resolve) => {
      process.stdout.write(`${toTerminal([...prefix, ...spans])}\n`, (error) => {
        this.isBroken = Boolean(error);
        resolve(error ? { status: 'later' } : SENT);
      });
    });
  }
}
