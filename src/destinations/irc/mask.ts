/**
 * Whether a `nick!user@host` fits a mask with shell wildcards. Brackets in the nick are letters there, as in
 * `bob[away]`; in the user and host they are a class, as in `[0-9]`.
 */
export function matchesMask(mask: string, sender: string, lowerCase: (name: string) => string): boolean {
  const nickEnd = mask.indexOf('!');
  const source = mask.replace(
    /\*+|\?|\[(!?)((?:\d-\d|[a-z]-[a-z]|[A-Z]-[A-Z]|[\w.])+)\]|[^]/g,
    (piece, not: string, members: string, offset: number) => {
      if (piece[0] === '*' || piece === '?') return piece === '?' ? '.' : '.*';
      const isClass =
        members && offset > nickEnd && !members.match(/.-./g)?.some(([from = '', , to = '']) => from > to);
      return isClass
        ? `[${not ? '^' : ''}${members}]`
        : lowerCase(piece).replace(/[\\^$.+()[\]{}|]/g, '\\$&');
    },
  );
  return new RegExp(`^${source}$`, 'i').test(lowerCase(sender));
}
