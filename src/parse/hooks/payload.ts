import { isRecord, type RawRecord } from '../types.js';

/** A JSON body from outside, in which any field may be missing or of another type. */
export class Payload {
  constructor(readonly value: unknown) {}

  at(path: string): Payload {
    return new Payload(
      path.split('.').reduce((value, key) => (isRecord(value) ? value[key] : undefined), this.value),
    );
  }

  /** The first of the paths that holds text or a number, else ''. */
  text(...paths: string[]): string {
    const values = paths.map((path) => this.at(path).value);
    return String(values.find((value) => value !== '' && ['string', 'number'].includes(typeof value)) ?? '');
  }

  is(path: string): boolean {
    return this.at(path).value === true;
  }

  list(path: string): Payload[] {
    const { value } = this.at(path);
    return Array.isArray(value) ? value.map((item) => new Payload(item)) : [];
  }
}

/** Turns one sender's event into records. An event that is not worth a line gives none. */
export type Sender = (payload: Payload, event: string) => RawRecord[];
