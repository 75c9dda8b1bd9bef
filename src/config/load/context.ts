import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import type * as z from 'zod';
import { messageOf } from '../../runtime/errors.js';
import type { Secrets } from '../../runtime/secrets.js';
import type { TlsFiles } from '../config.js';
import type { Environment } from './environment.js';
import type { Path, Report } from './problems.js';

/** What the builders of the config's parts share. */
export interface LoadContext {
  folder: string;
  environment: Environment;
  secrets: Secrets;
  report: Report;
}

/** The same context, with problems reported at paths below `parent`. */
export function below(context: LoadContext, parent: Path): LoadContext {
  return { ...context, report: (path, ...problem) => context.report([...parent, ...path], ...problem) };
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'too_small') return 'must not be an empty list';
  if (issue.code === 'invalid_key') return 'is not a valid name';
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'is missing';
  return issue.expected === 'array'
    ? 'must be a list, as [program, argument]'
    : 'must be a map of settings, each on its own line and indented below this key';
}

export function validate<T>(schema: z.ZodType<T>, value: unknown, report: Report): T | undefined {
  const result = schema.safeParse(value, { error: explain });
  for (const issue of result.error?.issues ?? []) report(issue.path as Path, issue.message);
  return result.data;
}

type TlsSettings = Partial<Record<'client_cert' | 'client_key' | 'ca_file', string>>;

export function readTlsFiles(settings: TlsSettings, { folder, report }: LoadContext): TlsFiles | undefined {
  const read = (key: keyof TlsSettings, pemLabel: string): string | undefined => {
    const path = settings[key];
    try {
      const text = path && readFileSync(resolve(folder, path), 'utf8');
      if (text !== undefined && !text.includes(`${pemLabel}-----`))
        throw new Error(`no ${pemLabel.toLowerCase()} in PEM form`);
      return text;
    } catch (error) {
      return void report([key], `cannot use ${path}: ${messageOf(error)}`);
    }
  };
  const cert = read('client_cert', 'CERTIFICATE');
  const ca = read('ca_file', 'CERTIFICATE');
  if (settings.client_key && !settings.client_cert) report(['client_key'], 'needs client_cert too');
  const key = read(settings.client_key ? 'client_key' : 'client_cert', 'PRIVATE KEY');
  try {
    if (cert && key) createSecureContext({ cert, key });
  } catch (error) {
    report(['client_cert'], `cannot be used with its key: ${messageOf(error)}`);
  }
  return cert || ca ? { cert, key, ca } : undefined;
}
