import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pause, until } from '../test/support/wait.js';

export const WITH_PROBE = ['--import', join(import.meta.dirname, 'probe.js')];

/** Empty for a process that has just ended. */
function procFile(path) {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);

/** Plugins and large documents have processes of their own, and those are the bot's cost too. */
function withDescendants(pid) {
  const children = procFile(`${pid}/task/${pid}/children`).split(' ').filter(Boolean);
  return [pid, ...children.flatMap(withDescendants)];
}

/** User and system time of all threads and child processes, in milliseconds. */
export function cpuOf(pid) {
  const ticksOf = (each) => (procFile(`${each}/stat`).split(') ')[1] ?? '').split(' ').slice(11, 15);
  return sumOf(withDescendants(pid).flatMap(ticksOf).map(Number)) * 10;
}

/** In MiB. PSS divides shared pages, such as those of Node.js itself, among their users; RSS counts them in full. */
export function memoryOf(pid) {
  const rollups = withDescendants(pid).map((each) => procFile(`${each}/smaps_rollup`));
  const [pss, rss] = ['Pss', 'Rss'].map(
    (name) =>
      sumOf(rollups.map((rollup) => Number(new RegExp(`^${name}: +(\\d+)`, 'm').exec(rollup)?.[1] ?? 0))) /
      1024,
  );
  return { pss, rss };
}

export const handlesOf = (pid) => readdirSync(`/proc/${pid}/fd`).length;
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function probe(bot) {
  const from = bot.log.length;
  bot.child.kill('SIGUSR2');
  return JSON.parse(await until(() => /PROBE (.*)\n/.exec(bot.log.slice(from))?.[1]));
}

export async function startFeedServer(world, certificate) {
  const child = fork(join(import.meta.dirname, 'feed-server.js'), Object.values(certificate ?? {}));
  world.cleanups.push(() => child.kill());
  const [{ port }] = await once(child, 'message');
  const ask = async (message = {}) => {
    child.send(message);
    return (await once(child, 'message'))[0].requests;
  };
  return {
    url: `${certificate ? 'https' : 'http'}://127.0.0.1:${port}`,
    requests: ask,
    setMode: (mode) => ask({ mode }),
  };
}

/** Waits until the server has had `total` requests and the process has finished with them. */
export async function roundEnd(server, total, pid) {
  while ((await server.requests()) < total) await pause(100);
  for (let before = -Infinity; cpuOf(pid) - before > 20; await pause(500)) before = cpuOf(pid);
  return { cpu: cpuOf(pid), requests: await server.requests() };
}

export function report(name, value, unit, target = '') {
  const figure = typeof value === 'number' ? String(Number(value.toPrecision(3))) : value;
  console.log(`  ${name.padEnd(58)} ${`${figure} ${unit}`.padEnd(14)} ${target}`.trimEnd());
}

export function reportMemory(name, { pss, rss }, target) {
  report(`${name}, PSS (RSS ${Math.round(rss)} MiB)`, pss, 'MiB', target);
}

export const verdict = (isMet, target) => `${isMet ? 'met' : 'MISSED'}: ${target}`;
