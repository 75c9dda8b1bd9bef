import { UserError } from '../runtime/errors.js';

/** In characters. No destination shows more. */
export const LONGEST_SAID_LINE = 16_000;
/** The shell sends a longer input in several requests. */
export const MOST_LINES_AT_ONCE = 100;

export function assertSayable(line: string): void {
  if (line.includes('\0')) throw new UserError('say takes text, and this input is binary', 2);
  if (line.length > LONGEST_SAID_LINE)
    throw new UserError(
      'say takes lines of up to 16,000 characters; break this one up, as `fold -s` does',
      2,
    );
}
