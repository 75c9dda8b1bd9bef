import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { until } from './wait.js';

const MAIN = join(import.meta.dirname, '../../dist/main.js');
const HARMLESS_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => /^(PATH|HOME|LANG|PYENV_\w+)$/.test(name)),
);

/** Below the range that the system hands out, so that no outgoing connection can take it before it is used. */
export async function freePort() {
  const port = 10_000 + Math.floor(Math.random() * 20_000);
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch {
    return freePort();
  }
  await once(server.close(), 'close');
  return port;
}

/** A temporary folder, and the bots and servers of one test. All of it is on loopback, and ends with `close`. */
export class World {
  folder = mkdtempSync(join(tmpdir(), 'feedcrier-'));
  cleanups = [];

  path(name) {
    return join(this.folder, name);
  }

  write(name, content) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
    return `./${name}`;
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  /** Writes config.yaml, from text or from an object. No test reaches a real shortener. */
  config(settings) {
    const whole = { nick: 'FeedBot', ...settings, defaults: { shorten: false, ...settings.defaults } };
    this.write('config.yaml', typeof settings === 'string' ? settings : stringify(whole));
    return this.path('config.yaml');
  }

  /** Starts the built command. `prefix` goes before it, as a wrapper would. */
  start(args = [], { env, prefix = [], nodeArgs = [], ...options } = {}) {
    const [program, ...rest] = [...prefix, process.execPath, ...nodeArgs, MAIN, ...args];
    const child = spawn(program, rest, { cwd: this.folder, env: { ...HARMLESS_ENV, ...env }, ...options });
    const bot = {
      child,
      out: '',
      log: '',
      ended: once(child, 'close').then(([status]) => status),
      get lines() {
        return this.out.split('\n').filter(Boolean);
      },
      printed: (pattern) =>
        until(
          () => bot.lines.find((line) => pattern.test(line)),
          () => `${pattern} in:\n${bot.out}${bot.log}`,
        ),
      logged: (pattern) =>
        until(
          () => pattern.exec(bot.log),
          () => `${pattern} in:\n${bot.log}`,
        ),
      type: (line) => child.stdin.write(`${line}\n`),
      /** Types a command, and gives the first new line that matches. */
      ask(line, pattern = /./) {
        const before = bot.lines.length;
        bot.type(line);
        return until(
          () => bot.lines.slice(before).find((each) => pattern.test(each)),
          () => `${pattern} in:\n${bot.out}${bot.log}`,
        );
      },
      stop(signal = 'SIGTERM') {
        child.kill(signal);
        return bot.ended;
      },
    };
    child.stdout.setEncoding('utf8').on('data', (text) => (bot.out += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (bot.log += text));
    this.cleanups.push(() => bot.stop('SIGKILL'));
    return bot;
  }

  async run(args, options) {
    const bot = this.start(args, options);
    return Object.assign(bot, { status: await bot.ended });
  }

  once(options) {
    return this.run(['run', '--once'], options);
  }

  /** The JSON lines of `preview`. */
  async preview(...flags) {
    const { lines, log, status } = await this.run(['preview', '--json', ...flags]);
    if (status === 2) throw new Error(log);
    return lines.map((line) => JSON.parse(line));
  }

  async listen(server, host = '127.0.0.1', port = 0) {
    const sockets = new Set();
    server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
    await once(server.listen(port, host), 'listening');
    const cut = () => sockets.forEach((socket) => socket.destroy());
    this.cleanups.push(() => {
      server.close();
      cut();
    });
    return { port: server.address().port, cut };
  }

  /** An HTTP server. A page is a body, `{ status, headers, body }`, or a function that gives one or answers itself. */
  async site(pages = {}, { host = '127.0.0.1', tls } = {}) {
    const requests = [];
    const answer = async (request, response) => {
      const chunks = await request.toArray();
      const { pathname: path, searchParams: query } = new URL(request.url, 'http://site');
      const seen = {
        path,
        query,
        url: request.url,
        method: request.method,
        headers: request.headers,
        body: Buffer.concat(chunks).toString(),
        at: Date.now(),
      };
      requests.push(seen);
      const page = pages[path] ?? pages['*'] ?? { status: 404 };
      const reply = typeof page === 'function' ? await page(seen, response) : page;
      if (reply === undefined) return;
      const {
        status = 200,
        headers,
        body,
      } = typeof reply === 'string' || Buffer.isBuffer(reply) ? { body: reply } : reply;
      response.writeHead(status, headers).end(body);
    };
    const { port } = await this.listen(tls ? createHttpsServer(tls, answer) : createHttpServer(answer), host);
    return {
      url: `${tls ? 'https' : 'http'}://${host}:${port}`,
      pages,
      requests,
      asked: (path) => requests.filter((each) => each.path === path),
    };
  }

  /** A TCP link to a port that can be cut, and can swallow what goes `up` to the server or `down` from it. */
  async link(target) {
    const link = { swallows: '', swallowed: '', connections: 0 };
    const server = createServer({ noDelay: true }, (client) => {
      link.connections++;
      // What was swallowed on its way down arrives after all, in one piece.
      link.release = () => {
        client.write(link.swallowed);
        [link.swallows, link.swallowed] = ['', ''];
      };
      const upstream = connect({ port: target, host: '127.0.0.1', noDelay: true });
      for (const [from, to, direction] of [
        [client, upstream, 'up'],
        [upstream, client, 'down'],
      ]) {
        from.on('data', (bytes) =>
          link.swallows.includes(direction) ? (link.swallowed += bytes) : to.write(bytes),
        );
        from.on('error', () => to.destroy()).on('close', () => to.destroy());
      }
    });
    return Object.assign(link, await this.listen(server));
  }

  async close() {
    for (const cleanup of this.cleanups.reverse()) await cleanup();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
