import { parse as parseRows } from 'csv-parse/sync';
import { fieldNames, render, type Template } from '../python/format.js';
import { decodeText } from '../text/charset.js';
import { collapseSpaces, excerpt } from '../text/wording.js';
import type { Parser, RawRecord } from './types.js';

/** A format string for each field. Empty when the columns are named title and link. */
export type CsvRules = Partial<Record<string, Template>>;

const SEPARATORS = [',', ';', '\t', '|'];
/** The header must be within this many lines, not counting empty ones. */
const PREAMBLE_LINES = 100;

const columnKey = (name: string): string => collapseSpaces(name).toLowerCase().normalize();

/** Supports `{row[Price: EUR]}`, for a column whose name has characters that are special in a format string. */
function columnByName(part: Template[number]): Template[number] {
  const isIndexed = typeof part !== 'string' && part.path[0] === 'row' && part.path.length > 1;
  return isIndexed ? { ...part, path: part.path.slice(1) } : part;
}

export const parseCsv: Parser<CsvRules> = (document, rules) => {
  const text = decodeText(document.bytes, document);
  if (text.trim() === '') return { records: [] };
  const templates = Object.entries(rules).flatMap(([field, template]) =>
    template ? [{ field, template: template.map(columnByName) }] : [],
  );
  const needs = [
    ...new Set(templates.flatMap(({ template }) => fieldNames(template).map(columnKey))),
    ...(rules.title ? [] : ['title']),
    ...(rules.link ? [] : ['link']),
  ];
  const { offset, separator, columns } = findHeader(text, needs);

  const record = (cells: string[]): RawRecord => {
    const row = new Map(
      columns.map((name, index): [string, string] => [name, cells[index]?.trim() ?? '']).reverse(),
    );
    const fields: RawRecord = { link: row.get('url'), ...Object.fromEntries([...row].reverse()) };
    for (const { field, template } of templates) {
      // If all of its cells are empty, the link would be only the template's fixed text, and lead somewhere else.
      const isEmptyLink = field === 'link' && fieldNames(template).every((name) => !row.get(columnKey(name)));
      fields[field] = isEmptyLink ? '' : render(template, (name) => row.get(columnKey(name)));
    }
    return fields;
  };
  const isData = (cells: string[]): boolean =>
    cells.some((cell, index) => cell.trim() !== '' && columnKey(cell) !== columns[index]);
  return { records: rows(text.slice(offset), separator).filter(isData).map(record) };
};

/** A quote that opens a cell and never closes it would swallow the rows below, so it is made plain text. */
function escapeStrayQuotes(text: string, separator: string): string {
  const edge = `${separator}\\r\\n`;
  const wellQuoted = `[^"]*(?:""[^"]*)*" *(?![^${edge}])`;
  const closesOnItsLine = `[^"\\r\\n]*(?<![${separator}])"`;
  const cell = new RegExp(`(?<![^${edge}]) *"(?:${wellQuoted}|(?!${closesOnItsLine})([^"${edge}]*))`, 'g');
  return text.replace(cell, (whole, stray?: string) => (stray === undefined ? whole : `"""${stray}"`));
}

function rows(text: string, separator: string): string[][] {
  return parseRows(escapeStrayQuotes(text, separator), {
    delimiter: separator,
    record_delimiter: ['\r\n', '\n', '\r'],
    ltrim: separator !== '\t',
    relax_column_count: true,
    relax_quotes: true,
    skip_records_with_error: true,
  });
}

/** The header is the first line that, with some separator, holds all the columns that are needed. */
function findHeader(text: string, needs: string[]): { offset: number; separator: string; columns: string[] } {
  let nearest = { columns: [] as string[], missing: needs };
  let examined = 0;
  for (const line of text.matchAll(/[^\r\n]+/g)) {
    if (++examined > PREAMBLE_LINES) break;
    const readings = SEPARATORS.map((separator) => ({
      separator,
      columns: (rows(line[0], separator)[0] ?? []).map(columnKey),
    }));
    for (const { separator, columns } of readings.sort((a, b) => b.columns.length - a.columns.length)) {
      const missing = needs.filter(
        (name) => !columns.includes(name) && !(name === 'link' && columns.includes('url')),
      );
      if (missing.length === 0) return { offset: line.index + line[0].length, separator, columns };
      const gain = nearest.missing.length - missing.length;
      if (gain > 0 || (gain === 0 && columns.length > nearest.columns.length)) nearest = { columns, missing };
    }
  }
  throw new Error(
    `the table has no column ${nearest.missing.map((name) => `"${name}"`).join(' or ')}; ` +
      `it has ${excerpt(nearest.columns.join(', '), 120)}. Name its columns under csv, as in title: "{headline}"`,
  );
}
