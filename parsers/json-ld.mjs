// Many pages describe their articles, events or jobs for search engines, in JSON-LD. That outlasts a redesign,
// which CSS selectors do not. Use it as `parser: json-ld`.

const WANTED = /Article|Posting|Event|Episode|VideoObject|Recipe|ListItem/;

/** @type {import('./feedcrier').Parser} */
export default function parse({ html }) {
  const $ = html();
  return $('script[type="application/ld+json"]')
    .toArray()
    .flatMap((script) => {
      try {
        return recordsIn(JSON.parse($(script).text()));
      } catch {
        // One broken block is no reason to lose the others.
        return [];
      }
    });
}

function recordsIn(node) {
  if (typeof node !== 'object' || node === null || node['@type'] === 'BreadcrumbList') return [];
  const title = node.headline ?? node.title ?? node.name;
  const link = node.url ?? node.mainEntityOfPage?.['@id'] ?? node.mainEntityOfPage;
  const isEntry = WANTED.test(node['@type']) && title && typeof link === 'string';
  if (!isEntry) return Object.values(node).flatMap(recordsIn);
  const published = node.datePublished ?? node.datePosted;
  return [{ title, link, published, summary: node.description, category: node['@type'] }];
}
