import type { Config } from '../config/config.js';
import type { DestinationSettings } from '../config/schema/global-schema.js';
import { type Destination, type DestinationState, type SendResult, SENT } from '../deliver/destination.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import { runProgram } from '../runtime/program.js';
import type { FeedContent, Line } from '../deliver/line.js';
import { oneLine } from '../text/wording.js';
import { chatLineOf } from './chat/service.js';
import { fitsText } from './chat/text.js';

const TEXT_RULES = { limit: 16_000 };

/** With a space before it, no program takes a text for an option, or for the name of a file to read. */
function asArgument(text: string): string {
  return text.replace(/^(?=[-+@])/, ' ');
}

/** Runs a program for each line. */
export class ProgramDestination implements Destination {
  private readonly stopping = new AbortController();
  private nextAt = 0;
  private problem: string | undefined;

  constructor(
    private readonly settings: DestinationSettings,
    private config: Config,
    private readonly clock: Clock,
  ) {}

  update(config: Config): void {
    this.config = config;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
  }

  state(): DestinationState {
    return { up: !this.problem, text: this.problem ?? `posting through ${this.settings.exec?.[0]}` };
  }

  obstacle(): undefined {
    return undefined;
  }

  readyAt(): number {
    return this.nextAt;
  }

  fitsOneMessage(parts: FeedContent[]): boolean {
    return fitsText(
      parts.map(({ message }) => message),
      TEXT_RULES,
    );
  }

  async send(_channel: string, line: Line): Promise<SendResult> {
    if (line.kind === 'topic') return { status: 'never', reason: 'a program has no topic' };
    const { exec = [], env, pace = 0 } = this.settings;
    const { text, post, feed } = chatLineOf(line, TEXT_RULES);
    const values = new Map([
      ['{text}', text],
      ['{title}', oneLine(post?.title ?? text.split('\n')[0] ?? '')],
      ['{url}', post?.url ?? ''],
      ['{feed}', feed],
    ]);
    const command = exec.map((argument) =>
      values.has(argument) ? asArgument(values.get(argument) ?? '') : argument,
    );
    const { folder, limits } = this.config;
    try {
      await runProgram({ command, folder, env, limits: limits.fetch, signal: this.stopping.signal });
      this.problem = undefined;
      return SENT;
    } catch (error) {
      this.problem = messageOf(error);
      return { status: 'retry', why: 'lost', reason: this.problem };
    } finally {
      this.nextAt = this.clock.steady() + pace;
    }
  }
}
