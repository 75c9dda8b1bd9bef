/** A page's URL, without its scheme, `www.` and final slash, and the URL of its feed. The first match counts. */
const SITES: [page: RegExp, feed: string][] = [
  [/^github\.com\/([\w.-]+\/[\w.-]+)\/tags$/, 'github.com/$1/tags.atom'],
  [/^github\.com\/([\w.-]+\/[\w.-]+)\/(commits(?:\/(?!.*\.atom$)[^?]+)?)$/, 'github.com/$1/$2.atom'],
  [
    /^github\.com\/(?!(?:topics|orgs|trending|sponsors|collections)\/)([\w.-]+\/[\w.-]+?)(?:\.git|\/releases(?:\/latest)?)?(?:\?tab=.*)?$/,
    'github.com/$1/releases.atom',
  ],
  [/^gitlab\.com\/([^?]+)\/-\/(tags|commits\/[^?]+)(?:\?ref_type=.*)?$/, 'gitlab.com/$1/-/$2?format=atom'],
  [
    /^gitlab\.com\/(?!.*\.atom$|explore\/|groups\/)([\w.-]+(?:\/\w[\w.-]*?)+)(?:\.git|\/-\/releases)?$/,
    'gitlab.com/$1/-/releases.atom',
  ],
  [/^codeberg\.org\/([\w.-]+\/[\w.-]+)\/tags$/, 'codeberg.org/$1/tags.rss'],
  [/^codeberg\.org\/([\w.-]+\/[\w.-]+)\/commits\/branch\/([^?]+)$/, 'codeberg.org/$1/rss/branch/$2'],
  [
    /^codeberg\.org\/(?!.*\.(?:rss|atom)$|explore\/)([\w.-]+\/[\w.-]+?)(?:\.git|\/releases)?$/,
    'codeberg.org/$1/releases.rss',
  ],
  [/^youtube\.com\/channel\/([\w-]+).*/, 'www.youtube.com/feeds/videos.xml?channel_id=$1'],
  [
    /^youtube\.com\/(?:playlist|watch)\?(?:.*&)?list=([\w-]+).*/,
    'www.youtube.com/feeds/videos.xml?playlist_id=$1',
  ],
  [/^youtube\.com\/user\/([\w-]+).*/, 'www.youtube.com/feeds/videos.xml?user=$1'],
  [/^(?:old\.)?reddit\.com\/(r\/[\w+]+(?:\/(?:new|hot|top|rising))?)\/?(\?.*)?$/, 'www.reddit.com/$1/.rss$2'],
  [/^(?:old\.)?reddit\.com\/u(?:ser)?\/([\w-]+)$/, 'www.reddit.com/user/$1/.rss'],
  [/^bsky\.app\/profile\/([\w.:-]+)$/, 'bsky.app/profile/$1/rss'],
  [/^arxiv\.org\/(?:list|archive)\/([\w.-]+)(?:\/.*)?$/, 'rss.arxiv.org/rss/$1'],
  [/^pypi\.org\/project\/([\w.-]+)(?:\/.*)?$/, 'pypi.org/rss/project/$1/releases.xml'],
  // Mastodon runs on any host, so this one is a guess.
  [/^(?!youtube\.com|medium\.com)([^/]+\/@\w+)$/, '$1.rss'],
];

/** The feed of a well-known site's page, found without a request. */
export function knownFeedOf(address: string): string | undefined {
  const page = address
    .replace(/^https?:\/\/(?:www\.|m\.)?/i, '')
    .replace(/#.*/, '')
    .replace(/\/$/, '');
  const [pattern, feed = ''] = SITES.find(([each]) => each.test(page)) ?? [];
  const scheme = feed.startsWith('$') ? new URL(address).protocol : 'https:';
  return pattern && `${scheme}//${page.replace(pattern, feed)}`;
}
