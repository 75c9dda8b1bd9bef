// Installs what is missing and builds dist/, so that `npm start` and `npm test` work in a fresh clone.
// With --if-stale it does nothing when all is current. It uses nothing outside Node.js.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function run(notice, program, args) {
  console.error(notice);
  // Standard output is kept for the bot's own results.
  const [status] = await once(spawn(program, args, { stdio: ['ignore', 2, 2] }), 'close');
  if (status !== 0) process.exit(status ?? 1);
}

function isBuilt() {
  const sources = readdirSync('src', { recursive: true }).map((name) => join('src', name));
  return [...sources, 'tsconfig.json'].every((path) => modified(path) < modified('dist/main.js'));
}

// In a global install from a git URL, npm links its temporary clone over the target folder, and ruins both.
const {
  _PACOTE_NO_PREPARE_: isGitUrl,
  npm_config_global: isGlobal,
  npm_config_install_links: copies,
} = process.env;
if (isGitUrl && isGlobal === 'true' && copies !== 'true') {
  console.error(
    'To install globally from a git URL, npm needs the flag --install-links. Add it and try again.',
  );
  process.exit(1);
}

const ifStale = process.argv.includes('--if-stale');
const isOutdated = modified('node_modules/.package-lock.json') < modified('package-lock.json');
if (!modified('node_modules/typescript') || (ifStale && isOutdated)) {
  const npm = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ['npm'];
  // Under `npm install --global .`, npm hands its flags down.
  delete process.env.npm_config_allow_scripts;
  const here = ['--global=false', '--dry-run=false', '--prefix', process.cwd()];
  const args = [...npm.slice(1), 'ci', '--include=dev', '--no-audit', '--no-fund', ...here];
  const start = Date.now();
  // npm says nothing while it compiles.
  const ticker = setInterval(
    () => console.error(`  Still working, after ${Math.round((Date.now() - start) / 1000)} s.`),
    10_000,
  );
  await run(
    'Installing dependencies. Where SQLite must be compiled, this takes a few minutes.',
    npm[0],
    args,
  );
  clearInterval(ticker);
}
if (ifStale && isBuilt()) process.exit(0);

rmSync('dist', { recursive: true, force: true });
await run('Building feedcrier.', process.execPath, ['node_modules/typescript/bin/tsc']);
chmodSync('dist/main.js', 0o755);
