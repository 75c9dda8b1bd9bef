// For a site with no feed but a sitemap.xml: each page in it is an entry, newest first.
// A sitemap index leads on to its sitemaps. Use it as `parser: sitemap`.

const ENTITIES = { amp: '&', apos: "'", quot: '"', lt: '<', gt: '>' };

/** @type {import('./feedcrier').Parser} */
export default function parse({ text }) {
  const blocks = (name) => text.match(new RegExp(`<${name}[\\s>][^]*?</${name}>`, 'g')) ?? [];
  const records = blocks('url').map((block) => {
    const link = field(block, 'loc');
    const published = field(block, 'news:publication_date') || field(block, 'lastmod');
    return { title: field(block, 'news:title') || titleFrom(link), link, published };
  });
  return {
    records: records.sort((a, b) => b.published.localeCompare(a.published)),
    follow: blocks('sitemap').map((block) => field(block, 'loc')),
  };
}

function field(block, name) {
  const inside = new RegExp(`<${name}>\\s*(?:<!\\[CDATA\\[)?([^]*?)(?:\\]\\]>)?\\s*</${name}>`).exec(block);
  return (inside?.[1] ?? '').replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|(\w+));/gi, (entity, code, name) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] ?? entity),
  );
}

/** "/blog/night-ferry.html" gives "Night ferry". */
function titleFrom(link) {
  const slug =
    link
      .replace(/[?#].*/, '')
      .split('/')
      .findLast(Boolean) ?? '';
  const words = new URLSearchParams(`slug=${slug}`)
    .get('slug')
    .replace(/\.(?:html?|php)$/, '')
    .replace(/[-_]+/g, ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}
