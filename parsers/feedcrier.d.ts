// Types for parser modules. Name them in a comment, as the examples here do, and an editor checks your module.
import type { CheerioAPI } from 'cheerio';

export interface Page {
  /** The document, decoded from whatever charset it came in. */
  text: string;
  bytes: Uint8Array;
  /** Its HTTP(S) address after redirects. Unset for a file or a program. */
  url?: string;
  contentType?: string;
  /** The document as a browser would parse it, in cheerio. */
  html(): CheerioAPI;
}

export interface ParsedRecord {
  /** HTML tags and entities in it are removed later. */
  title?: string | string[];
  /** May be relative to the page. */
  link?: string;
  summary?: string;
  category?: string | string[];
  id?: string;
  published?: string | Date;
  /** Any other field is there for `format` and `message.template`. */
  [field: string]: unknown;
}

/** The records, and optionally more pages to read. */
export type Result = ParsedRecord[] | { records: ParsedRecord[]; follow?: string[] };

/** A module's default export. If it throws, the feed fails with that message. */
export type Parser = (page: Page) => Result | Promise<Result>;
