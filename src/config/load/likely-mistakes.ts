import { fieldMeantAsText } from '../../parse/jmespath-rules.js';
import { fieldNames, type Template } from '../../python/format.js';
import { nearestWord } from '../../text/suggestions.js';
import { excerpt } from '../../text/wording.js';
import { type FeedSettings, scopeOfSetting } from '../schema/feed-schema.js';
import { strayTagIn } from '../schema/line-template.js';
import type { SourceKind } from '../schema/scopes.js';
import type { WordList } from '../schema/values.js';
import type { Path, Report } from './problems.js';
import type { Mapping } from './yaml.js';

const FEWEST_SUSPECT_HOURS = 15;
const FEWEST_SUSPECT_SECONDS = 300;
const WHOLE_DAYS = [24, 48, 72, 96, 168];
const ENTRY_FIELDS = ['title', 'url', 'link', 'summary', 'categories', 'feed', 'channel', 'long_url'];
const FEED_FIELDS = ['id', 'author', 'published', 'updated', 'enclosure', 'content'];
const WATCH_FIELDS = ['old', 'new', 'old_number', 'new_number'];
/** Elements of a feed that go by another name in a record. */
const RENAMED = new Map([
  ['description', 'summary'],
  ['pubdate', 'published'],
  ['guid', 'id'],
]);
const LINE_WITH_PATTERN = /^(?:\^|\(\?|.*(?:\\[bdsw]|\.[*+]|\w{3}[*|])).*/m;

/** Thousands of feeds may share one long list. */
const patternsAmongWords = new WeakMap<WordList, string | undefined>();

/** A record may have any field, so only a name that is nearly one of ours is suspect. */
function meantField(name: string, settings: FeedSettings, raw: Mapping): string | undefined {
  const { css, watch, jmespath, jmes, hext, pandas, csv, parser, hook, format } = settings;
  const hasOwnFields = [jmespath, jmes, hext, pandas, csv, parser, hook].some(Boolean);
  const known = [...ENTRY_FIELDS, ...FEED_FIELDS, ...(watch ? WATCH_FIELDS : []), 'category'];
  const groups = Object.values(format?.re ?? {}).flatMap(({ names }) => Object.keys(names));
  const rules = JSON.stringify([raw.jmespath, raw.jmes, raw.hext, raw.pandas, raw.csv]);
  if ([...known, ...groups].includes(name) || rules.split(/\W+/).includes(name)) return undefined;
  // `uri`, `links` and `Title` are what an API or a table may well call a field.
  if (hasOwnFields)
    return /s$|[A-Z]/.test(name) ? undefined : nearestWord(name, ['title', 'summary', ...groups]);
  return (
    (css || watch ? undefined : RENAMED.get(name.toLowerCase())) ?? nearestWord(name, [...known, ...groups])
  );
}

function checkTemplates(settings: FeedSettings, raw: Mapping, report: Report): void {
  const line = settings.message.template?.map(({ part }) => part);
  const templates: [Path, Template | undefined][] = [
    [['message', 'template'], line],
    [['format', 'str', 'title'], settings.format?.str?.title],
    [['format', 'str', 'url'], settings.format?.str?.url],
  ];
  for (const [path, template = []] of templates) {
    for (const name of fieldNames(template)) {
      const meant = meantField(name, settings, raw);
      if (meant)
        report(
          path,
          `the template fails for each entry that has no {${name}}; did you mean {${meant}}?`,
          'warning',
        );
    }
  }
  for (const part of line ?? []) {
    const stray = typeof part === 'string' && strayTagIn(part);
    if (stray) report(['message', 'template'], stray, 'warning');
  }
}

function checkWords(settings: FeedSettings, report: Report): void {
  for (const filter of ['blacklist', 'whitelist'] as const) {
    const words = settings[filter]?.words;
    if (!words) continue;
    if (!patternsAmongWords.has(words))
      patternsAmongWords.set(words, LINE_WITH_PATTERN.exec(words.lines)?.[0]);
    const pattern = patternsAmongWords.get(words);
    if (pattern)
      report(
        [filter],
        `"${excerpt(pattern, 40)}" is taken as a plain word; a pattern goes under a field, as in ${filter}: {title: PATTERN}`,
        'warning',
      );
  }
}

function checkConditions({ where, jmespath, jmes }: FeedSettings, report: Report): void {
  const expressions = { where: where?.source, jmespath: jmespath?.select, jmes: jmes?.select };
  for (const [key, expression = ''] of Object.entries(expressions)) {
    const quoted = fieldMeantAsText(expression);
    if (quoted)
      report(
        [key],
        `in JMESPath, ${quoted} names a field; text needs single quotes, as '${quoted.slice(1, -1)}'`,
        'warning',
      );
  }
}

function checkPeriod(hours: number, report: Report): void {
  if (!(hours >= FEWEST_SUSPECT_HOURS) || WHOLE_DAYS.includes(hours)) return;
  const meant = hours >= FEWEST_SUSPECT_SECONDS ? `${hours}s for seconds, ${hours}m` : `${hours}m`;
  report(
    ['period'],
    `a bare number means hours. Write ${meant} for minutes, or ${hours}h if hours are right`,
    'note',
  );
}

const SOURCE_NAMES: Record<SourceKind, string> = {
  url: 'a feed that reads a url',
  exec: 'a feed that runs a program',
  hook: 'a hook',
  watch: 'a watch',
};

/** Only for the feed's `own` keys: what stands under `defaults` is meant for other feeds too. */
export function noteIdleSettings(own: Mapping, settings: FeedSettings, report: Report): void {
  for (const key of Object.keys(own)) {
    const kind = scopeOfSetting(key).notFor?.find((each) => settings[each]);
    if (kind) report([key], `does nothing for ${SOURCE_NAMES[kind]}; remove it`, 'note');
  }
}

/** Warns of settings that are valid, but most likely do not do what their writer meant. */
export function noteLikelyMistakes(settings: FeedSettings, raw: Mapping, report: Report): void {
  checkTemplates(settings, raw, report);
  checkWords(settings, report);
  checkConditions(settings, report);
  checkPeriod(Number(raw.period), report);
  if (settings.charset && settings.pandas)
    report(
      ['charset'],
      `does not reach pandas, which gets the bytes as they are; give its expression encoding='${settings.charset}'`,
      'warning',
    );
}
