/** Hiding anything shorter would garble ordinary words and numbers. */
const SHORTEST_SECRET = 4;

/** Every secret that the process has met. All text for a log, an alert, a reply or a page passes through. */
export class Secrets {
  private readonly spellings = new Set<string>();
  private pattern: RegExp | undefined;

  add(secret: string | undefined): void {
    if (secret === undefined || secret.length < SHORTEST_SECRET || this.spellings.has(secret)) return;
    const text = secret.toWellFormed();
    for (const spelling of [
      text,
      encodeURI(text),
      encodeURIComponent(text),
      JSON.stringify(text).slice(1, -1),
    ]) {
      this.spellings.add(spelling);
    }
    this.pattern = undefined;
    // A server that is sent a secret URL may quote just the token in it.
    const path = /^https?:\/\/[^/]+(\/.+)/i.exec(text)?.[1] ?? '';
    for (const piece of path.split(/[/?&=]/)) if (/^(?=.*\d).{8}|.{16}/.test(piece)) this.add(piece);
  }

  hide(text: string): string {
    if (this.spellings.size === 0) return text;
    this.pattern ??= new RegExp(
      [...this.spellings]
        .sort((a, b) => b.length - a.length)
        .map((spelling) => spelling.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
        .join('|'),
      'g',
    );
    return text.replace(this.pattern, '***');
  }
}
