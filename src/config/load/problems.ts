import { UserError } from '../../runtime/errors.js';

export type Path = readonly (string | number)[];

export interface Problem {
  /** A `broken` plugin fails `check` as an error does, but the bot runs all the same. */
  severity: 'error' | 'broken' | 'warning' | 'note';
  /** One line: `config.yaml:LINE: key: what is wrong and how to mend it`. */
  text: string;
}

/** Reports a problem with the key at `path`. */
export type Report = (path: Path, message: string, severity?: Problem['severity']) => void;

export class ConfigError extends UserError {
  constructor(readonly problems: Problem[]) {
    super(problems.map((problem) => problem.text).join('\n'), 2);
  }
}

export function hasErrors(problems: Problem[]): boolean {
  return problems.some((problem) => problem.severity === 'error');
}
