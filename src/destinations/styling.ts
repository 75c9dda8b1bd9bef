import type { Span } from '../text/message.js';
import { oneLine } from '../text/wording.js';

/** Where Unicode's mathematical sans-serif capitals begin: bold, italic, and both. Small letters follow them. */
const ALPHABETS = [0x1d5d4, 0x1d608, 0x1d63c];
const BOLD_DIGITS = 0x1d7ec;
/** The nearest of a terminal's 256 colours for each of IRC's. */
const ANSI_COLOURS = [15, 0, 4, 2, 9, 1, 5, 208, 11, 10, 6, 14, 12, 13, 8, 7];

/** Makes a span safe for one line. With `unicode`, its bold and italics become Unicode letters. */
function shown(span: Span): Span {
  const text = oneLine(span.text);
  const alphabet = span.unicode && ALPHABETS[Number(span.bold ?? 0) + 2 * Number(span.italic ?? 0) - 1];
  if (!alphabet) return { ...span, text };
  const letter = (character: string): string => {
    const code = character.charCodeAt(0);
    if (code < 65) return span.bold ? String.fromCodePoint(BOLD_DIGITS + code - 48) : character;
    return String.fromCodePoint(alphabet + (code < 97 ? code - 65 : code - 71));
  };
  return { text: text.replace(/[a-z\d]/gi, letter) };
}

export function toPlain(spans: Span[]): string {
  return spans.map((span) => shown(span).text).join('');
}

export function toIrc(spans: Span[]): string {
  const two = (code: number): string => String(code).padStart(2, '0');
  const pieces = spans.map(shown).map(({ text, bold, italic, underline, fg, bg }) => {
    const colour =
      (fg ?? bg) === undefined ? '' : `\x03${two(fg ?? 99)}${bg === undefined ? '' : `,${two(bg)}`}`;
    const emphasis = (bold ? '\x02' : '') + (italic ? '\x1d' : '') + (underline ? '\x1f' : '');
    // Right after a colour, text such as ",5" would be read as a background.
    const guard = colour && !emphasis && text.startsWith(',') ? '\x02\x02' : '';
    return text && (colour || emphasis) ? `${colour}${emphasis}${guard}${text}\x0f` : text;
  });
  return pieces.join('');
}

function toAnsi(spans: Span[]): string {
  const pieces = spans.map(shown).map(({ text, bold, italic, underline, fg, bg }) => {
    const colours = [
      fg !== undefined && `38;5;${ANSI_COLOURS[fg]}`,
      bg !== undefined && `48;5;${ANSI_COLOURS[bg]}`,
    ];
    const codes = [bold && '1', italic && '3', underline && '4', ...colours].filter(Boolean);
    return codes.length > 0 ? `\x1b[${codes.join(';')}m${text}\x1b[0m` : text;
  });
  return pieces.join('');
}

/** With colours only where standard output is a terminal that wants them. */
export function toTerminal(spans: Span[]): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? toAnsi(spans) : toPlain(spans);
}
