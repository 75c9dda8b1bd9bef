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

  /** The fields of an object that hold text or a number. */
  pairs(path: string): [name: string, value: string][] {
    const { value } = this.at(path);
    return Object.entries(isRecord(value) ? value : {}).flatMap<[string, string]>(([name, each]) =>
      typeof each === 'string' || typeof each === 'number' ? [[name, String(each)]] : [],
    );
  }

  is(path: string): boolean {
    return this.at(path).value === true;
  }

  list(path: string): Payload[] {
    const { value } = this.at(path);
    return Array.isArray(value) ? value.map((item) => new Payload(item)) : [];
  }
}

/** What a sender's reader knows beyond the body. */
export class HookContext {
  /** The states that this webhook has changed or confirmed. */
  readonly states = new Map<string, string>();

  constructor(
    /** The kind of event that the headers name. */
    readonly event: string,
    private readonly extraEvents: readonly string[],
    private readonly lastStates: ReadonlyMap<string, string> = new Map(),
  ) {}

  wants(kind: 'comments' | 'reviews' | 'branches' | 'confidential'): boolean {
    return this.extraEvents.includes(kind);
  }

  lastOf(subject: string): string | undefined {
    return this.lastStates.get(subject);
  }
}

/** Turns one sender's event into records. An event that is not worth a line gives none. */
export type Sender = (payload: Payload, context: HookContext) => RawRecord[];
