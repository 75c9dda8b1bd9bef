import { isUtf8 } from 'node:buffer';

/** What Windows-1252 shows for the bytes 0x80 to 0x9f. Latin-1 shows control codes there. */
const WINDOWS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const TAIL = `[\\x80-\\xbf${WINDOWS}]`;
/** One character of UTF-8, with each of its bytes shown as a character of its own. */
export const MISREAD_CHARACTER = `[\\xc2-\\xdf]${TAIL}|[\\xe0-\\xef]${TAIL}{2}|[\\xf0-\\xf4]${TAIL}{3}`;
const MISREAD_RUN = new RegExp(`(?:${MISREAD_CHARACTER}){1,999}`, 'g');
const MAY_BE_MISREAD = new RegExp(`${MISREAD_CHARACTER}|Ã$`);
/** Punctuation that correct text can have after an accented letter, as in `CAFÉ…` or `café\xa0»`. */
const ONLY_MARKS = /^.[\xa0…‘’“”«»‹›®™©°²³·•–—]+$/;
/**
 * The first bytes of the characters that are most often misread alone: Latin and Greek letters, punctuation,
 * symbols.
 */
const USUAL_START = /^[\xc2-\xc5\xce\xcf\xe2\xef\xf0]|^È[˜™š›\x98-\x9b]/;
/** The second byte of `à` is a no-break space, which is lost where a text was trimmed. */
const TRIMMED_A_GRAVE = /(?<=\p{Ll})Ã$/u;

function decode(run: string): string | undefined {
  const bytes = Buffer.from(
    Array.from(run, (character) => {
      const index = WINDOWS.indexOf(character);
      return index < 0 ? character.charCodeAt(0) : 0x80 + index;
    }),
  );
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

/** Whether nobody would have written a run on purpose. `before` and `after` are the characters around it. */
function isSurelyMisread(run: string, before: string, after: string): boolean {
  const decoded = decode(run);
  if (decoded === undefined) return false;
  if (Array.from(decoded).length > 1) return true;
  if (!ONLY_MARKS.test(run)) return run.length > 2 || USUAL_START.test(run);
  const endsWord = !/\p{L}/u.test(after) || /[’\xa0]$/.test(run);
  const endsWordInItsCase = endsWord && (/^\p{Lu}/u.test(run) ? /\p{Lu}/u : /\p{L}/u).test(before);
  return USUAL_START.test(run) && (!endsWordInItsCase || run.startsWith('Â'));
}

function repairOnce(text: string): string {
  const runs = [...text.matchAll(MISREAD_RUN)];
  const isEvidence = ({ 0: run, index }: RegExpExecArray): boolean =>
    isSurelyMisread(run, text.charAt(index - 1), text.charAt(index + run.length));
  if (!runs.some(isEvidence)) return text;
  // One correct accented letter shows that the text as a whole was not misread.
  if (/(?![a-z])\p{L}/iu.test(text.replace(MISREAD_RUN, ''))) return text;
  return text.replace(MISREAD_RUN, (run) => decode(run) ?? run);
}

/** Repairs UTF-8 that was read as a Western charset and encoded again, as `CafÃ©`. Correct text stays as it is. */
export function repairDoubleEncoding(text: string): string {
  if (!MAY_BE_MISREAD.test(text)) return text;
  return repairOnce(repairOnce(text.replace(TRIMMED_A_GRAVE, 'Ã\xa0')));
}
