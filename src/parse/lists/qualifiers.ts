import type { Element } from 'domhandler';

/** Classes that say how something looks or what state it is in. They change with each redesign. */
const STYLE_CLASS = new RegExp(
  '^(?:(?:[mp][trblxyse]?|[whz]|d|u|o|js|is|has|no|not|col|row|text|font|bg|border|rounded|shadow|gap|space|flex|grid|' +
    'justify|items|self|align|overflow|leading|tracking|line|max|min|order|hidden|visible|block|inline|float|position|' +
    'color|cursor|transition|duration|ease|opacity|hover|focus|group|aspect|object|tag|category|status|format|author|' +
    'css|sc|jsx|svelte|astro|ng|tw|lh|fw|fs|gs|aos|animate|lazy)(?:-.*)?|relative|absolute|static|sticky|container|' +
    'clearfix|cf|active|current|selected|first|last|odd|even|small|medium|large|bold|underline|truncate|uppercase|' +
    'left|right|center|full|new|read|unread|visited|featured|loaded)$',
);
const NAMING_ATTRIBUTES = ['itemprop', 'data-testid', 'data-test', 'data-test-id', 'data-component', 'role'];
/** A CSS Modules class, such as `Card_title__x3Fq1`. Only its end is generated, so its start is stable. */
const MODULE_CLASS = /^([a-z][a-z-]+_+[a-z][a-z-]+)_+(?=.*[A-Z\d])[\w-]{5,8}$/i;

/** Whether a name reads like words that a person chose, and not like an id from a build tool or a database. */
function isHumanName(name: string): boolean {
  if (!/^[a-z][a-z_-]{2,50}$/i.test(name)) return false;
  const words = name.split(/[-_]+|(?<=[a-z])(?=[A-Z])/).filter(Boolean);
  const hasCapitals = /[A-Z]/.test(name);
  const isWord = (word: string): boolean =>
    /^[A-Z]?[a-z]+$/.test(word) &&
    (word.length <= 3
      ? !hasCapitals || /[aeiouy]/i.test(word)
      : /[aeiouy]/i.test(word) && !/[^aeiouy]{5}/i.test(word));
  return words.every(isWord) && words.some((word) => word.length > (hasCapitals ? 3 : 2));
}

function classesOf({ attribs }: Element): string[] {
  return attribs.class?.split(/\s+/).filter(Boolean).slice(0, 30) ?? [];
}

/**
 * An element's qualifiers: the `.class`, `[attribute]` and `#id` parts that can follow its tag in a selector.
 * Only those that are likely to outlast a change to the site are given.
 */
export function qualifiersOf(element: Element): string[] {
  const { attribs } = element;
  const names = classesOf(element);
  // Build tools give an element many short classes. A person gives it one.
  const isShortName = names.length === 1 && /^[a-z]{2}$/.test(names[0] ?? '');
  const classes = names.flatMap((name) => {
    if (isShortName || isHumanName(name)) return STYLE_CLASS.test(name) ? [] : `.${name}`;
    const start = MODULE_CLASS.exec(name)?.[1];
    return start ? `[class*="${start}"]` : [];
  });
  const attributes = NAMING_ATTRIBUTES.flatMap((name) =>
    isHumanName(attribs[name] ?? '') ? `[${name}="${attribs[name]}"]` : [],
  );
  return [...classes, ...attributes, ...(isHumanName(attribs.id ?? '') ? [`#${attribs.id}`] : [])];
}

/** The words in an element's class, id and test names, in lower case, with a space around each. */
export function wordsOf(attribs: Element['attribs']): string {
  const names = [attribs.class, attribs.id, attribs.itemprop, attribs['data-testid']]
    .filter(Boolean)
    .join(' ')
    .slice(0, 600);
  return ` ${names.replace(/(?<=[a-z])(?=[A-Z])|[^A-Za-z]+/g, ' ').toLowerCase()} `;
}
