import { distance } from 'fastest-levenshtein';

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
