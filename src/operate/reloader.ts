import { basename } from 'node:path';
import type { Alert } from '../alerts/alerts.js';
import { type Config, MAIN_NETWORK, TERMINAL } from '../config/config.js';
import { loadConfig } from '../config/load/load.js';
import { ConfigError, type Problem } from '../config/load/problems.js';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import { count } from '../text/wording.js';
import { describeChanges } from './changes.js';
import type { ConfigWatcher } from './config-watcher.js';

export interface ReloaderParts {
  config: () => Config;
  log: Log;
  secrets: Secrets;
  watcher: ConfigWatcher;
  /** If it throws, nothing has changed. */
  apply(config: Config): Promise<void>;
  alert(alert: Alert): void;
}

export function logProblems(problems: Problem[], log: Log): void {
  for (const { severity, text } of problems)
    log[({ error: 'error', broken: 'error', warning: 'warn', note: 'info' } as const)[severity]](text);
}

/** Loads the config again, one edit after another, and applies it only if all of it is valid. */
export class Reloader {
  private turn: Promise<string> = Promise.resolve('');
  private knownWarnings: string[] = [];
  /** True while the file on disk is not the config that runs. */
  hasRefused = false;

  constructor(private readonly parts: ReloaderParts) {}

  /** Gives the line that it also sends to the alerts channel. */
  reload(): Promise<string> {
    return (this.turn = this.turn.catch(() => undefined).then(() => this.run()));
  }

  private async run(): Promise<string> {
    const { log, secrets, watcher, apply, alert } = this.parts;
    const before = this.parts.config();
    const subject = basename(before.path);
    const summary = (problems: string[], noun: string): string =>
      (problems[0] ?? '') +
      (problems.length > 1 ? ` (and ${count(problems.length - 1, `more ${noun}`)} in the log)` : '');
    let news: Alert;
    try {
      watcher.markRead();
      const { config, problems } = await loadConfig(before.path, secrets);
      // The alert quotes only the first, so notes come last.
      const warnings = ['warning', 'note'].flatMap((kind) =>
        problems.filter(({ severity }) => severity === kind).map(({ text }) => text),
      );
      const fresh = warnings.filter((text) => !this.knownWarnings.includes(withoutLine(text)));
      // One mistyped key would take the bot off IRC, where nobody would hear of it.
      if (before.main === MAIN_NETWORK && config.main === TERMINAL) {
        const cause = warnings.find((text) => text.includes('"host"')) ?? `${subject} has no host`;
        throw new UserError(`${cause} (to leave IRC, stop the bot instead)`);
      }
      // A mistyped name would hold back all entries.
      const unknown = config.plugins.find(
        ({ name, broken }) => broken?.isMissing && !before.plugins.some((old) => old.name === name),
      );
      if (unknown) throw new UserError(`plugins.${unknown.name}: ${unknown.broken?.reason}`);
      await apply(config);
      logProblems(problems, log);
      this.knownWarnings = warnings.map(withoutLine);
      this.hasRefused = false;
      const changes = describeChanges(before, config);
      // The plugin has had an alert of its own.
      const broken = problems.find(({ severity }) => severity === 'broken');
      if (broken && !changes) return broken.text;
      const text = `Reloaded ${subject}: ${changes || 'nothing changed'}${fresh.length > 0 ? `. ${summary(fresh, 'warning')}` : ''}`;
      news = { kind: 'reloaded', subject, text, isNews: true };
    } catch (error) {
      const mistakes =
        error instanceof ConfigError ? error.problems.filter(({ severity }) => severity === 'error') : [];
      logProblems(mistakes.slice(1), log);
      const reason =
        mistakes.length > 0
          ? summary(
              mistakes.map(({ text }) => text),
              'mistake',
            )
          : messageOf(error);
      news = {
        kind: 'edit refused',
        subject,
        text: `Not reloaded: ${reason}`,
        cure: 'The old settings stay in force',
      };
    }
    this.hasRefused = !news.isNews;
    alert(news);
    return news.text;
  }
}

function withoutLine(problem: string): string {
  return problem.replace(/:\d+:/, ':');
}
