import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, rootCertificates } from 'node:tls';
import type { Login } from '../../config/config.js';
import { explainNetworkFault } from '../../fetch/network-faults.js';
import { codeOf, messageOf } from '../../runtime/errors.js';
import { SECOND } from '../../text/units.js';

export type Server = Login['servers'][number];

async function opened(socket: Socket, event: string, signal: AbortSignal): Promise<Socket> {
  // The session adds its own listener later; until then an error must not end the process.
  socket.on('error', () => undefined);
  try {
    await once(socket, event, { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

function openPlain({ host, port }: Server, signal: AbortSignal): Promise<Socket> {
  return opened(
    connect({ host, port, noDelay: true, autoSelectFamilyAttemptTimeout: 2 * SECOND }),
    'connect',
    signal,
  );
}

async function openThrough(proxy: URL, destination: Server, signal: AbortSignal): Promise<Socket> {
  const address = { host: proxy.hostname.replace(/^\[|\]$/g, ''), port: Number(proxy.port || 1080) };
  const login = { userId: unescape(proxy.username), password: unescape(proxy.password) };
  let socket: Socket | undefined;
  try {
    const { SocksClient } = await import('socks');
    socket = await openPlain(address, signal);
    signal.addEventListener('abort', () => socket?.destroy());
    await SocksClient.createConnection({
      command: 'connect',
      destination,
      existing_socket: socket,
      proxy: { ...address, ...login, type: 5 },
    });
    return socket;
  } catch (error) {
    socket?.destroy();
    throw new Error(`the proxy failed: ${messageOf(error)}. Check proxy`);
  }
}

function explainTls(error: unknown): string {
  const code = codeOf(error);
  if (/CERT|SIGNATURE|ISSUER/.test(code) && !code.startsWith('ERR_SSL')) {
    return `${explainNetworkFault(error)}. ssl_verify: false skips the check`;
  }
  if (code.includes('ALERT'))
    return `it refused our TLS handshake (${code}). Check client_cert, if that is set`;
  return 'it does not answer in TLS on this port. Check ssl_port, or use port for plain text';
}

/** Opens the socket for irc-framework, whose own transport ignores a private CA and hangs when the proxy is down. */
export async function openSocket(login: Login, server: Server, signal: AbortSignal): Promise<Socket> {
  const socket = login.proxy
    ? await openThrough(new URL(login.proxy), server, signal)
    : await openPlain(server, signal).catch((error: unknown) => {
        throw new Error(
          `${signal.aborted ? 'no answer' : messageOf(error)}. Check host and ${login.secure ? 'ssl_port' : 'port'}`,
        );
      });
  if (!login.secure) return socket;
  const { host } = server;
  const trust = {
    rejectUnauthorized: login.ssl_verify,
    ca: login.tls?.ca && [...rootCertificates, login.tls.ca],
  };
  const secured = connectTls({
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    ...login.tls,
    ...trust,
  });
  return opened(secured, 'secureConnect', signal).catch((error: unknown) => {
    throw new Error(explainTls(error));
  });
}
