import { distance } from 'fastest-levenshtein';
import { UserError } from '../../runtime/errors.js';

export type Path = readonly (string | number)[];

export interface Problem {
  severity: 'error' | 'warning' | 'note';
  /** One line: `config.yaml:LINE: key: what is wrong and how to mend it`. */
  text: string;
}

/** Takes a problem at a place in the config. */
export type Report = (path: Path, message: string, severity?: Problem['severity']) => void;

export class ConfigError extends UserError {
  constructor(readonly problems: Problem[]) {
    super(problems.map((problem) => problem.text).join('\n'), 2);
  }
}

export function hasErrors(problems: Problem[]): boolean {
  return problems.some((problem) => problem.severity === 'error');
}

/** The known word that was most likely meant, if one is close. */
export function nearestWord(word: string, known: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  const lettersOf = (text: string): string => [...text].sort().join('');
  const ranked = known.map((candidate) => {
    const spelling = candidate.toLowerCase();
    const edits = distance(typed, spelling);
    // Two swapped letters are one slip.
    return { candidate, slips: edits === 2 && lettersOf(typed) === lettersOf(spelling) ? 1 : edits };
  });
  const [nearest] = ranked.sort((a, b) => a.slips - b.slips);
  const mostSlips = typed.length < 7 ? 1 : 2;
  return nearest && nearest.slips <= mostSlips && nearest.slips < typed.length
    ? nearest.candidate
    : undefined;
}

/** `; did you mean "x"?`, or nothing if no known word is close. */
export function suggestion(word: string, known: readonly string[]): string {
  const nearest = nearestWord(word, known);
  return nearest ? `; did you mean "${nearest}"?` : '';
}
