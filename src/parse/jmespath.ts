import jmespath from 'jmespath';
import { messageOf } from '../runtime/errors.js';
import { decodeText } from '../text/charset.js';
import { readJson, readStrictJson } from './json.js';
import { type Crawl, isRecord, listOf, type Parser, urlsIn } from './types.js';

export const parseJmespath: Parser<Crawl<string>> = (document, rules, limits) => {
  // A webhook's JSON is not repaired, since its sender can be told of the mistake.
  const read = document.event === undefined ? readJson : readStrictJson;
  const data = read(decodeText(document.bytes, document), limits);
  const evaluate = (expression: string): unknown => {
    try {
      return jmespath.search(data, expression);
    } catch (error) {
      throw new Error(`jmespath does not fit this document: ${messageOf(error)}`);
    }
  };
  const selected = listOf(evaluate(rules.select)).flat();
  const records = selected.filter(isRecord);
  if (selected.length > 0 && records.length === 0) {
    throw new Error('jmespath must give objects, as in items[].{title: name, link: url}');
  }
  return { records, follow: rules.follow ? urlsIn(evaluate(rules.follow)) : undefined };
};
