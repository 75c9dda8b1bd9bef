import { hash } from 'node:crypto';

export const STYLE = `
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b1f27; --faint: #5d6675; --rule: #e2e5ea;
  --link: #0b5cc4; --good: #177a3c; --bad: #c0262d; --good-wash: #e3f5e9; --bad-wash: #fdeaea; --calm: #b9c0cb; }
@media (prefers-color-scheme: dark) {
  :root { --page: #111419; --card: #1a1f27; --ink: #e6e9ee; --faint: #98a2b3; --rule: #2a313c;
    --link: #7db5ff; --good: #58d185; --bad: #ff8589; --good-wash: #132b1d; --bad-wash: #361a1c; --calm: #4a5463; }
}
* { box-sizing: border-box; }
body { max-width: 64rem; margin: 0 auto; padding: 1rem; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
header { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: center; justify-content: space-between; }
header > a { color: inherit; font-size: 1.15rem; font-weight: 700; }
form { display: flex; flex: 0 1 22rem; gap: .4rem; }
input, button { padding: .45rem .7rem; border: 1px solid var(--calm); border-radius: .4rem; background: var(--card);
  color: inherit; font: inherit; overflow-wrap: normal; }
input { flex: 1; min-width: 0; }
.verdict { margin: 1rem 0; padding: 1rem 1.2rem; border-radius: .6rem; background: var(--good-wash); }
.verdict.bad { background: var(--bad-wash); }
h1 { margin: 0; color: var(--good); font-size: 1.4rem; }
.verdict.bad h1, .error, .bad.state { color: var(--bad); }
.good.state { color: var(--good); }
.verdict p { margin: .2rem 0 0; }
h2 { margin: 1.4rem 0 .4rem; color: var(--faint); font-size: .8rem; letter-spacing: .06em; text-transform: uppercase; }
ul { margin: 0; padding: 0; border: 1px solid var(--rule); border-radius: .6rem; background: var(--card); list-style: none; }
li { display: grid; grid-template-columns: 15rem minmax(0, 1fr) auto; gap: .1rem 1rem; align-items: baseline; padding: .5rem .9rem; }
li + li { border-top: 1px solid var(--rule); }
li.note, li.plain { display: block; }
header + ul { margin-top: 1rem; }
.wide { grid-column: 1 / -2; }
.name small { display: inline-block; }
.name a { color: inherit; }
.name a, .verdict a { text-decoration: underline; text-decoration-color: var(--calm); text-underline-offset: .2em; }
.channels { display: flex; flex-wrap: wrap; gap: .4rem; margin: 0; }
.channels span { padding: .25rem .7rem; border: 1px solid var(--rule); border-radius: .6rem; background: var(--card); }
li > .error { grid-column: 1 / -1; }
small, .note, footer { color: var(--faint); font-size: .87rem; }
.error { font-size: .87rem; }
svg { display: block; width: 9rem; height: 1rem; align-self: center; }
.same { fill: var(--calm); } .new { fill: var(--good); } .failed { fill: var(--bad); }
nav { display: flex; gap: 1rem; margin-top: .5rem; }
footer { margin: 1.6rem 0 .6rem; }
@media (max-width: 44rem) {
  form { flex-grow: 1; }
  li { grid-template-columns: minmax(0, 1fr) auto; }
  li > :first-child, li > .wide { grid-column: 1 / -1; }
  li > .wide + small { text-align: right; grid-column: 1 / -1; }
  svg { width: 4.5rem; }
  li:has(svg) { column-gap: .2rem; }
}
`;

export const CONTENT_SECURITY_POLICY: string =
  `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; ` +
  "base-uri 'none'; form-action 'self'; frame-ancestors 'none'";
