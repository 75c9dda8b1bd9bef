import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { BotView } from '../operate/overview.js';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';
import { SECOND } from '../text/units.js';
import { Connections } from './connections.js';
import { Guesses } from './guesses.js';
import { HookRoute, type HookRouteParts } from './hooks.js';
import { textReply } from './reply.js';
import { route } from './routes.js';
import { CONTENT_SECURITY_POLICY } from './pages/style.js';

type Address = { host: string; port: number };

const HEADERS = {
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

function originOf({ host, port }: Address): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** The HTTP listener of `http.listen`. */
export class WebServer {
  private current: { server: Server; address: Address } | undefined;
  private readonly connections: Connections;
  private readonly guesses: Guesses;
  private readonly hooks: HookRoute;

  constructor(
    private readonly bot: BotView,
    private readonly parts: Omit<HookRouteParts, 'guesses'> & { onError(error: unknown): void },
  ) {
    this.connections = new Connections(parts.clock, parts.log);
    this.guesses = new Guesses(parts.clock, (socket) => this.connections.trust(socket));
    this.hooks = new HookRoute({ ...parts, guesses: this.guesses });
  }

  /** Moves to an address, or stops listening. If the new address cannot be had, the old one stays. */
  async listen(address: Address | undefined): Promise<void> {
    const before = this.current?.address;
    if (before?.host === address?.host && before?.port === address?.port) return;
    this.close();
    if (!address) return;
    try {
      await this.open(address);
    } catch (error) {
      if (before) await this.open(before);
      const reason = codeOf(error) === 'EADDRINUSE' ? 'another program has that port' : messageOf(error);
      throw new UserError(`Cannot listen on ${originOf(address)}: ${reason}. Change http.listen`);
    }
  }

  close(): void {
    this.current?.server.close().closeIdleConnections();
    this.current = undefined;
  }

  private async open(address: Address): Promise<void> {
    const server = createServer(
      { requestTimeout: 30 * SECOND, headersTimeout: 10 * SECOND, connectionsCheckingInterval: 5 * SECOND },
      (request, response) => void this.answer(request, response),
    );
    server.on('connection', (socket) => this.connections.admit(socket));
    await once(server.listen(address), 'listening');
    server.on('error', this.parts.onError);
    this.current = { server, address };
    const port = (server.address() as { port: number }).port;
    this.parts.log.info(`Status page at ${originOf({ ...address, port })}/`);
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { hooks, guesses } = this;
    const reply = await route(request, this.bot, { hooks, guesses }).catch((error: unknown) => {
      this.parts.onError(error);
      return textReply(503, 'That failed; the log says why');
    });
    // Pages hide secrets value by value, where doing so cannot break their markup.
    const body = reply.type ? reply.body : this.bot.secrets.hide(reply.body);
    response
      .writeHead(reply.status, {
        ...HEADERS,
        'content-type': reply.type ?? 'text/plain; charset=utf-8',
        ...reply.headers,
      })
      .end(body);
  }
}
