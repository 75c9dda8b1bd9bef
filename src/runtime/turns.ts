/** Runs work one piece after another for each key, in the order in which it was asked for. */
export class Turns<Key> {
  private readonly last = new Map<Key, Promise<unknown>>();

  /** Starts when all earlier work with any of these keys has ended. */
  take<Result>(keys: Key[], work: () => Promise<Result>): Promise<Result> {
    const result = Promise.all(keys.map((key) => this.last.get(key))).then(work);
    const ended: Promise<unknown> = result
      .catch(() => undefined)
      .then(() => keys.forEach((key) => this.last.get(key) === ended && this.last.delete(key)));
    for (const key of keys) this.last.set(key, ended);
    return result;
  }
}
