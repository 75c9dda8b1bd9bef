/** One request in this many is sent without validators, to test whether the server's 304s hide changes. */
const TEST_INTERVAL = 10;

/** A document's ETag and Last-Modified, which let the server answer 304, and how reliable they have been. */
export interface Validators {
  etag?: string;
  modified?: string;
  /** How many requests have sent them since the last test. */
  untested?: number;
  /** Values that stayed the same while the document changed. They are not sent back. */
  stuck?: { etag?: string; modified?: string };
}

/** A validator that a test showed to hide changes. */
export interface FalseValidator {
  host: string;
  header: 'ETag' | 'Last-Modified';
  /** A strong ETag promises identical bytes, so after one false one, no validator of that host is trusted. */
  isStrong: boolean;
}

export function isDueForTest({ untested = 0 }: Validators): boolean {
  return untested >= TEST_INTERVAL - 1;
}

export function conditionalHeaders({
  etag,
  modified,
  stuck,
}: Validators): Record<string, string> | undefined {
  const headers: Record<string, string> = {};
  if (etag && etag !== stuck?.etag) headers['if-none-match'] = etag;
  if (modified && modified !== stuck?.modified) headers['if-modified-since'] = modified;
  return Object.keys(headers).length > 0 ? headers : undefined;
}

/**
 * The validators that stayed the same although the document changed. If there are none, the earlier ones are
 * kept.
 */
export function stuckValidators(before: Validators, after: Validators): Validators['stuck'] {
  const etag = after.etag === before.etag ? after.etag : undefined;
  const modified = after.modified === before.modified ? after.modified : undefined;
  return etag || modified ? { etag, modified } : before.stuck;
}

/**
 * The validator that would have hidden a change which a test found. A weak ETag or a Last-Modified is not
 * reported if the document had a stuck validator before.
 */
export function falseValidator(
  host: string,
  before: Validators,
  after: Validators,
): FalseValidator | undefined {
  if (after.etag && after.etag === before.etag) {
    const isStrong = !after.etag.startsWith('W/');
    return isStrong || !before.stuck ? { host, header: 'ETag', isStrong } : undefined;
  }
  const isFalse = !after.etag && after.modified && after.modified === before.modified && !before.stuck;
  return isFalse ? { host, header: 'Last-Modified', isStrong: false } : undefined;
}
