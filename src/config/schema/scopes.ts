import * as z from 'zod';

/** A feed has one of the first three, and may be a `watch` as well. */
export type SourceKind = 'url' | 'exec' | 'hook' | 'watch';

/**
 * What an edit can change about a feed's entries.
 * - `reading`: which entries the source yields at the same address.
 * - `filters`: which of them pass.
 * - `rewrites`: what their titles, links and texts come out as.
 */
export const ASPECTS = ['reading', 'filters', 'rewrites'] as const;
export type Aspect = (typeof ASPECTS)[number];

export interface SettingScope {
  /** The kinds of source for which the setting does nothing. */
  notFor?: readonly SourceKind[];
  changes?: Aspect;
}

/** A feed's setting is registered here where it is declared, unless it applies to all kinds and changes no entry. */
export const scopes = z.registry<SettingScope>();

export const FOR_POLLS = { notFor: ['hook'] } as const;
export const FOR_REQUESTS = { notFor: ['hook', 'exec'] } as const;
export const FOR_PROGRAMS = { notFor: ['hook', 'url'] } as const;
/** Each notification is news, and its words are left alone. */
export const FOR_LISTS = { notFor: ['hook', 'watch'] } as const;

export const READING = { changes: 'reading' } as const;
export const FILTERS = { changes: 'filters' } as const;
export const REWRITES = { changes: 'rewrites' } as const;
