/** Scripts whose words do not end at a space. Korean has spaces, but joins its particles to the word. */
const UNSPACED =
  /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]/u;
const LETTER = /[\p{L}\p{N}\p{M}_]/u;

interface Branch {
  next: Map<string, Branch>;
  word?: string;
}

/** A text's characters, normalised for comparison: one letter case, and one kind of space and apostrophe. */
function charactersOf(text: string): string[] {
  const caseless = text
    .normalize('NFKC')
    .toUpperCase()
    .toLowerCase()
    .replaceAll('ς', 'σ')
    .replaceAll('i\u0307', 'i');
  return Array.from(caseless.replaceAll('’', "'").replace(/\s+/g, ' ').trim());
}

function joinsWords(character: string = ''): boolean {
  return LETTER.test(character) && !UNSPACED.test(character);
}

/** Whether the word continues at `end`. It does after the `C` of `C++` and `C#`, but not of `C+D`. */
function goesOn(text: string[], end: number): boolean {
  if (!joinsWords(text[end - 1])) return false;
  const isSuffix = (text[end] === '+' || text[end] === '#') && !joinsWords(text[end + 1]);
  return joinsWords(text[end]) || isSuffix;
}

/** Finds whole words and phrases in a text, in a time that does not depend on how many there are. */
export class WordFinder {
  private readonly root: Branch = { next: new Map() };

  constructor(words: Iterable<string>) {
    for (const word of words) {
      let branch = this.root;
      for (const character of charactersOf(word)) {
        const next = branch.next.get(character) ?? { next: new Map() };
        branch.next.set(character, next);
        branch = next;
      }
      branch.word ??= word;
    }
  }

  /** The first of the words that the text has. */
  firstIn(given: string): string | undefined {
    const text = charactersOf(given);
    for (let start = 0; start < text.length; start++) {
      if (joinsWords(text[start - 1]) && joinsWords(text[start])) continue;
      let branch = this.root.next.get(text[start] ?? '');
      for (let end = start + 1; branch; branch = branch.next.get(text[end++] ?? '')) {
        if (branch.word !== undefined && !goesOn(text, end)) return branch.word;
      }
    }
    return undefined;
  }
}
