import * as z from 'zod';
import { checkSelector, compilePick } from '../../parse/css-rules.js';
import { compileHext } from '../../parse/hext/rules.js';
import { compileJmespath, fieldsIn } from '../../parse/jmespath-rules.js';
import type { Crawl } from '../../parse/types.js';
import { assertReadable } from '../../python/regex.js';
import { compileSubstitution } from '../../python/substitute.js';
import { standardName } from '../../text/charset.js';
import { readDuration } from '../../text/durations.js';
import { HOUR, MINUTE } from '../../text/units.js';
import { compileLineTemplate } from './line-template.js';
import {
  FILTERS,
  FOR_LISTS,
  FOR_POLLS,
  FOR_PROGRAMS,
  FOR_REQUESTS,
  READING,
  REWRITES,
  scopes,
  type SettingScope,
} from './scopes.js';
import * as times from './times.js';
import * as is from './values.js';

export const PRIORITIES = ['urgent', 'high', 'normal', 'low'] as const;
/** Those that also send the next one's headers come first. */
export const FORGES = ['forgejo', 'gitea', 'github', 'gitlab'];
export const URGENT_PERIOD = 12 * MINUTE;
const NEW_ENTRIES: Record<string, number> = { none: 0, some: 3, all: Infinity };

function readPeriod(value: string): number | undefined {
  const isHours = /^(?:\d+\.?\d*|\.\d+)$/.test(value);
  return isHours
    ? Math.max(Math.round(Number(value) * HOUR), URGENT_PERIOD)
    : readDuration(value) || undefined;
}

function crawl<Rule>(language: string, compile: (source: string) => Rule): is.Setting<Crawl<Rule>> {
  const rule = is.scalar(language, compile);
  return is.withShorthand(
    'select',
    z.object({
      select: rule.describe(
        'Gives records with `title` and `link`, and optionally `summary` and `category`.',
      ),
      follow: rule.optional().describe('Gives more pages to read: strings, or records with `url`.'),
    }),
  );
}

const location = is.scalar(
  'an http://, https:// or file: URL, or a path that starts with ./, ../ or /',
  (value) => (/^(?:\.{0,2}\/|file:)/i.test(value) ? value : is.readWebUrl(value.trim())),
  { env: true },
);

const pick = is.scalar('a CSS selector, with @name to read an attribute', compilePick).optional();

const lists = {
  title: is.patterns.optional().describe('Patterns for the title: one, or lists and maps of them.'),
  url: is.patterns.optional().describe('Patterns for the link.'),
  category: is.patterns.optional().describe('Patterns for each category.'),
  summary: is.patterns.optional().describe('Patterns for the summary, without its markup.'),
  author: is.patterns.optional().describe('Patterns for the author.'),
  words: is.words
    .optional()
    .describe('Words or phrases, matched whole in the title or summary, in any letter case.'),
};

/** A bare list means `words`. */
function filter<T>(map: is.Setting<T>): is.Setting<T> {
  return z
    .preprocess((value) => (Array.isArray(value) ? { words: value } : value), map)
    .meta({ type: ['array', 'object'] });
}

const substitution = z
  .object({
    pattern: is.pattern.describe('What to find.'),
    repl: is.text.prefault('').describe('What to put there; `\\1` and `\\g<name>` are groups.'),
  })
  .transform(({ pattern, repl }, context) =>
    is.attempt(context, () => compileSubstitution(pattern, repl), ['repl']),
  )
  .optional();

const capturingPattern = is.pattern.transform((pattern, context) => {
  is.attempt(context, () => Object.values(pattern.names).forEach((group) => assertReadable(pattern, group)));
  return pattern;
});

const sources = {
  url: is.oneOrMany(location).optional().describe('What to read: a URL or a path, or a list of them.'),
  exec: is.command
    .optional()
    .describe('Instead of `url`: a program and its arguments. Its output is the document.')
    .register(scopes, READING),
  env: is.variables
    .optional()
    .describe('Variables for the program of `exec`, which inherits no secrets.')
    .register(scopes, FOR_PROGRAMS),
  hook: z
    .object({
      path: is.matching('a name such as ops', /^[\w-][\w./-]*$/).describe('Listens at POST /hooks/PATH.'),
      secret: is.secret.describe('What the sender signs with, or sends as a token.'),
      from: is
        .oneOf('text', 'json', 'github', 'gitea', 'forgejo', 'gitlab', 'alertmanager', 'slack', 'discord')
        .prefault('text')
        .describe('Who sends.'),
      events: is
        .oneOrMany(is.oneOf('comments', 'reviews', 'branches', 'confidential'))
        .optional()
        .describe('More forge events than the usual: `comments`, `reviews`, `branches`, `confidential`.'),
      signature: is
        .matching("a header's name", /^[\w-]+$/)
        .optional()
        .describe("Another header that holds the body's hex HMAC-SHA256."),
    })
    .optional()
    .describe('Instead of `url`: a webhook to wait for.'),
  period: is
    .phrase('hours, or a duration such as 30m', readPeriod, { type: ['number', 'string'] })
    .optional()
    .describe(
      'Time between reads: hours (at least 0.2) or a duration. Unset: an hour, or what the feed asks for.',
    )
    .register(scopes, FOR_POLLS),
  schedule: times.timetable
    .optional()
    .describe('Instead of `period`: when to read, in the forms of `digest`.')
    .register(scopes, FOR_POLLS),
  charset: is
    .scalar('a charset such as utf-8 or windows-1250', (value) => standardName(value)[0])
    .optional()
    .describe('Overrules labels and detection, for a source that comes out garbled.')
    .register(scopes, READING),
  group: is.text
    .optional()
    .describe('Feeds of one group are read together, and post in succession.')
    .register(scopes, FOR_POLLS),
  headers: is.headers
    .optional()
    .describe("Request headers, for the feed's own host only.")
    .register(scopes, FOR_REQUESTS),
  body: is.requestBody
    .optional()
    .describe('Makes the request a POST: text as it is, or a map as JSON.')
    .register(scopes, { ...FOR_REQUESTS, ...READING }),
  client_cert: is.filePath
    .optional()
    .describe("A PEM certificate to show to the feed's own host.")
    .register(scopes, FOR_REQUESTS),
  client_key: is.filePath
    .optional()
    .describe('Its key, unless that is in the same file.')
    .register(scopes, FOR_REQUESTS),
  ca_file: is.filePath
    .optional()
    .describe("A PEM certificate authority to trust for the feed's own host.")
    .register(scopes, FOR_REQUESTS),
  trusted: is.flag
    .prefault(true)
    .describe('False keeps the feed off private addresses. Chat `add` sets it.')
    .register(scopes, FOR_REQUESTS),
};

/** `true` stands for a map with no settings, and `false` for none. */
function flagAsMap(value: unknown): unknown {
  const flag = typeof value === 'string' ? is.readFlag(value) : undefined;
  if (flag === undefined) return value;
  return flag ? {} : undefined;
}

const watch = z
  .object({
    css: pick.describe('Picks the text, or with `@name` an attribute. Unset: the main text of the page.'),
    jmespath: is
      .scalar('a JMESPath expression', compileJmespath)
      .optional()
      .describe('Picks a value from JSON.'),
    ignore: is.patterns
      .transform((patterns) => patterns.map((pattern) => compileSubstitution(pattern, '')))
      .meta({ type: ['string', 'array'] })
      .optional()
      .describe('Patterns for text that does not count.'),
    confirm: is.quantity.prefault(1).describe('Waits for this many equal reads.'),
  })
  .refine(({ css, jmespath }) => !css || !jmespath, 'takes css or jmespath, not both');

export const parsers = {
  watch: z
    .preprocess(flagAsMap, watch.optional())
    .meta({ type: ['boolean', 'object'] })
    .optional()
    .describe("Instead of a parser: posts when a text changes. `true` is the page's main text.")
    .register(scopes, READING),
  css: is
    .withShorthand(
      'select',
      z.object({
        select: is.scalar('a CSS selector', checkSelector).describe('Matches one element for each entry.'),
        title: pick.describe(
          'Selector inside the entry; `@name` reads an attribute, and `:scope` is the entry itself. Unset: the text of the link.',
        ),
        link: pick.describe('As `h2 a@href`. Unset: the first link.'),
        summary: pick.describe('Selector for the summary.'),
        category: pick.describe('Selector for the categories.'),
        remove: is
          .scalar('a CSS selector', checkSelector)
          .optional()
          .describe('Elements whose text is left out, such as a date inside a title.'),
        follow: pick.describe('Selector, in the whole page, for links to more pages.'),
      }),
    )
    .optional()
    .describe('Reads a web page with CSS selectors.')
    .register(scopes, READING),
  jmespath: crawl('a JMESPath expression', compileJmespath)
    .optional()
    .describe('Reads JSON.')
    .register(scopes, READING),
  jmes: crawl('a JMESPath expression', compileJmespath)
    .optional()
    .describe('The old name of `jmespath`.')
    .register(scopes, READING),
  hext: crawl('a hext rule', compileHext)
    .optional()
    .describe('Reads a web page with a hext template.')
    .register(scopes, READING),
  pandas: crawl('a pandas expression', String)
    .optional()
    .describe('Reads a table in Python, after `pd.`.')
    .register(scopes, READING),
  csv: z
    .preprocess(flagAsMap, z.record(z.string(), is.template).optional())
    .meta({ type: ['boolean', 'object'] })
    .optional()
    .describe('Reads a table: `true` for columns named title and link, else a format string for each field.')
    .register(scopes, READING),
  parser: is
    .matching("a module's name", /^[\w-][\w.-]*$/)
    .optional()
    .describe('Reads with a module from parsers/.')
    .register(scopes, READING),
};

function fieldsToCompare(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const flag = is.readFlag(value);
  if (flag === undefined) return [value];
  return flag ? ['title', 'summary', 'content'] : [];
}

/** The settings that turn records into entries, in the worker thread. */
export const steps = {
  order: is
    .oneOf('reverse', 'oldest')
    .optional()
    .describe(
      '`reverse` posts a document from last to first. `oldest` does too, but sorts dated entries by date.',
    ),
  timezone: times.timezone
    .optional()
    .describe(
      "For `digest`, `hours`, `schedule` and dates in templates. Unset: the system's for times, UTC for dates.",
    )
    .register(scopes, REWRITES),
  redirect: is.flag
    .prefault(false)
    .describe('Replaces each link by the target of its first redirect.')
    .register(scopes, REWRITES),
  max_age: is.positiveTimeSpan
    .optional()
    .describe('Skips dated entries older than this.')
    .register(scopes, FILTERS),
  blacklist: filter(z.object(lists))
    .optional()
    .describe('Any match drops an entry. A bare list means `words`.')
    .register(scopes, FILTERS),
  whitelist: filter(
    z.object({
      ...lists,
      explain: is.flag.prefault(false).describe('Italicises the first match in the title.'),
    }),
  )
    .optional()
    .describe('An entry needs a match in at least one of the fields. A bare list means `words`.')
    .register(scopes, FILTERS),
  where: is
    .scalar('a JMESPath condition', (source) => ({
      source,
      expression: compileJmespath(source),
      fields: fieldsIn(source),
    }))
    .optional()
    .describe('A JMESPath condition that an entry must meet.')
    .register(scopes, FILTERS),
  https: is.flag
    .prefault(false)
    .describe('True turns `http://` links into `https://`.')
    .register(scopes, REWRITES),
  www: is.flag.prefault(true).describe('False drops `www.` from links.').register(scopes, REWRITES),
  emoji: is.flag.prefault(true).describe('False removes emoji from titles.').register(scopes, REWRITES),
  sub: z
    .object({
      title: substitution.describe('For the title.'),
      url: substitution.describe('For the link.'),
      summary: substitution.describe('For the summary, with its markup still in.'),
    })
    .optional()
    .describe("Replaces text, as Python's `re.sub` does.")
    .register(scopes, REWRITES),
  format: z
    .object({
      re: z
        .record(z.string(), capturingPattern)
        .optional()
        .describe('A pattern for any field of the record. Its named groups become values.'),
      str: z
        .object({
          title: is.template.optional().describe('The new title.'),
          url: is.template.optional().describe('The new link.'),
        })
        .optional()
        .describe("Python format strings over those values, the record's fields and `feed.url`."),
    })
    .optional()
    .describe('Builds the title or link from parts.')
    .register(scopes, REWRITES),
  tidy: is.flag
    .prefault(true)
    .describe("False leaves a title's capitals, quotes and final period alone.")
    .register(scopes, { ...FOR_LISTS, ...REWRITES }),
  linkless: is
    .oneOf('drop', 'post')
    .prefault('drop')
    .describe("`post` posts entries that have no link, with the page's own.")
    .register(scopes, FILTERS),
  updates: z
    .preprocess(fieldsToCompare, z.array(is.text))
    .meta({ type: ['boolean', 'array'] })
    .optional()
    .describe(
      'Posts an entry again, marked as updated, when its title or text changes: `true`, or a list of fields.',
    )
    .register(scopes, { ...FOR_LISTS, ...REWRITES }),
  identity: is
    .oneOf('auto', 'link', 'id')
    .prefault('auto')
    .describe('What tells one entry from another.')
    .register(scopes, FOR_LISTS),
  topic: z
    .record(z.string(), is.pattern)
    .optional()
    .describe(
      "Section name to pattern. A matching title puts its link in that section of the channel's topic.",
    ),
  message: z
    .object({
      title: is.flag.prefault(true).describe('Shows the title.'),
      summary: is.flag.prefault(false).describe('Shows the summary.'),
      template: is
        .scalar('a format string', compileLineTemplate)
        .optional()
        .describe('The whole line, as `<b>{feed}</b> <teal>{title}</teal> {url}`.'),
      notice: is.flag.prefault(false).describe('Sends a NOTICE instead of a PRIVMSG.'),
    })
    .prefault({})
    .describe('What the line holds.'),
};

const posting = {
  new: is
    .scalar(
      'none, some, all or a number',
      (value) => is.readWhole(value, 0) ?? NEW_ENTRIES[value.toLowerCase()],
      {
        type: ['string', 'integer'],
        examples: Object.keys(NEW_ENTRIES),
      },
    )
    .prefault('some')
    .describe('How many entries a feed with no history posts: `none`, `some` (3), `all` or a number.')
    .register(scopes, FOR_LISTS),
  dedup: is
    .oneOf('feed', 'channel')
    .prefault('feed')
    .describe('`channel` also skips what other feeds had here.')
    .register(scopes, FOR_LISTS),
  shorten: is.flag
    .optional()
    .describe('Shortens links. Unset: true, except for webhooks and where a title stands for the link.'),
  priority: is
    .oneOf(...PRIORITIES)
    .optional()
    .describe('Unset: `urgent` for webhooks and periods up to 12 minutes, else `normal`.'),
  idle: is.timeSpan
    .prefault('15m')
    .describe('Quiet time that a channel needs before a post that is not urgent.'),
  max_wait: is.timeSpan.optional().describe('The longest that a post waits for a quiet channel.'),
  burst: is.quantity
    .optional()
    .describe(
      'The most entries to post at once. If more are ready, one line such as `and 75 more` replaces the rest.',
    ),
  digest: times.timetable
    .optional()
    .describe(
      "Holds entries and posts them together: `'09:00'`, `'mon 09:00'`, a list of those, a duration, or a cron expression.",
    ),
  hours: times.windows
    .optional()
    .describe(
      "When posts may go out: `'08:00-22:00'`, `'mon-fri 09:00-18:00'`, a list of those, or `always`.",
    ),
  style: z
    .object({
      name: z
        .object({
          fg: is.colour.optional().describe('Text colour.'),
          bg: is.colour.optional().describe('Background colour.'),
          bold: is.flag.optional().describe('Bold.'),
        })
        .optional()
        .describe("The look of the feed's name."),
    })
    .optional()
    .describe('With a style, emphasis is IRC formatting; without, it is Unicode letters.'),
  mention: is
    .oneOrMany(is.matching('one nick or id', /^[^\s\0-\x1f]+$/, { type: ['string', 'integer'] }))
    .optional()
    .describe('Whom a post calls on: nicks on IRC, ids on a chat service.'),
  mirror: is.flag.prefault(true).describe('False keeps this feed out of the mirror channel.'),
  alerts: z
    .object({
      read: is.flag
        .prefault(true)
        .describe('From the third failure in a row, on recovery, and when the feed moves.'),
      empty: is.flag.prefault(true).describe('When a URL gives no records.'),
      stale: is.positiveTimeSpan
        .optional()
        .describe('When the feed or webhook has brought nothing for this long, and when it does again.'),
      emptied: is.flag.prefault(false).describe('When the filters drop all of them.'),
    })
    .prefault({})
    .describe('When to raise an alert.'),
};

export const feedSchema = z.object({ ...sources, ...parsers, ...steps, ...posting });

export function scopeOfSetting(key: string): SettingScope {
  const setting = feedSchema.shape[key as keyof FeedSettings];
  return (setting && scopes.get(setting)) ?? {};
}

export type FeedSettings = z.output<typeof feedSchema>;
export type StepSettings = Pick<FeedSettings, keyof typeof steps>;
