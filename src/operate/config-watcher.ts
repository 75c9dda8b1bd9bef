import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SECRETS_FILE } from '../config/load/environment.js';
import { moduleFiles, PARSERS_FOLDER, PLUGINS_FOLDER } from '../config/load/module-files.js';
import { type Clock, Timer } from '../runtime/clock.js';
import { digestOf } from '../runtime/hash.js';
import { SECOND } from '../text/units.js';

const LOOK_EVERY = SECOND / 2;
/** An editor may write a file in several steps. */
const SETTLE_TIME = 150;

/** Notices edits by looking, because file events do not cross every mount and miss a file that is replaced. */
export class ConfigWatcher {
  private readonly timer: Timer;
  private stamps = '';
  private contents = '';

  constructor(
    private readonly path: string,
    clock: Clock,
  ) {
    this.timer = new Timer(clock);
  }

  /** Call before each load: what the files hold now is no edit. */
  markRead(): void {
    this.stamps = this.readStamps();
    this.contents = this.readContents();
  }

  start(onEdit: () => void): void {
    const look = (): void => {
      const stamps = this.readStamps();
      const isSettled = stamps === this.stamps;
      this.stamps = stamps;
      this.timer.set(isSettled ? LOOK_EVERY : SETTLE_TIME, look);
      if (isSettled && wasTouched && this.readContents() !== this.contents) onEdit();
      wasTouched = !isSettled;
    };
    let wasTouched = false;
    look();
  }

  stop(): void {
    this.timer.clear();
  }

  private describeFiles(describe: (path: string) => string): string {
    const folder = dirname(this.path);
    const modules = [PARSERS_FOLDER, PLUGINS_FOLDER].flatMap((name) => moduleFiles(join(folder, name)));
    const described = [this.path, join(folder, SECRETS_FILE), ...modules].map((path) => {
      try {
        return describe(path);
      } catch {
        return 'unreadable';
      }
    });
    return described.join('\n');
  }

  private readStamps(): string {
    return this.describeFiles((path) => {
      const info = statSync(path, { throwIfNoEntry: false });
      return `${info?.ino} ${info?.size} ${info?.mtimeMs} ${info?.ctimeMs}`;
    });
  }

  private readContents(): string {
    return this.describeFiles((path) => digestOf(readFileSync(path)));
  }
}
