import { codeOf, messageOf } from '../runtime/errors.js';

/** Each pattern matches the error's code, or OpenSSL's message where the code is too general. */
const FAULTS: [mark: RegExp, explanation: string][] = [
  [/^ENOTFOUND/, 'the host name is not known'],
  [/^EAI_AGAIN/, 'the host name could not be looked up'],
  [/^ECONNREFUSED/, 'the connection was refused'],
  [
    /^CERT_HAS_EXPIRED/,
    "the server's TLS certificate has expired. Ask its owner to renew it, and check this machine's clock",
  ],
  [/^CERT_NOT_YET_VALID/, "the server's TLS certificate is not valid yet. Check this machine's clock"],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID/,
    "the server's TLS certificate is for another name. Use a host name that the certificate lists",
  ],
  [
    /^DEPTH_ZERO_SELF_SIGNED/,
    "the server's TLS certificate is self-signed. If you trust it, put it in a PEM file, and name that as ca_file",
  ],
  [
    /^UNABLE_TO_VERIFY_LEAF/,
    'the server does not send the intermediate certificate for its TLS certificate, or its authority is unknown. Put the missing certificates in a PEM file, and name that as ca_file',
  ],
  [
    /^SELF_SIGNED_CERT_IN_CHAIN|^UNABLE_TO_GET_ISSUER|^CERT_UNTRUSTED/,
    "the server's TLS certificate is from an unknown authority. Put the certificate of its authority in a PEM file, and name that as ca_file",
  ],
  [
    /wrong.version.number|packet.length.too.long/i,
    'the server does not speak TLS on this port. Use the port for TLS, or plain text if it has none',
  ],
  [
    /certificate.required|alert.(?:bad.certificate|unknown.ca|certificate)/i,
    'the server wants a TLS client certificate. Set client_cert and client_key to a certificate that it accepts',
  ],
  [
    /protocol.version|unsupported.protocol|legacy.renegotiation|key.too.small/i,
    "the server's TLS is too old to be safe. Ask its owner to offer TLS 1.2 or later",
  ],
  [
    /alert.handshake.failure/i,
    'the server refused the TLS handshake. If it wants a client certificate, set client_cert; else ask its owner to offer current ciphers',
  ],
  [
    /before secure TLS connection/,
    'the server cut the connection during the TLS handshake. Check that the port is one for TLS',
  ],
  [/^ECONNRESET/, 'the server cut the connection'],
];

/** Why a connection failed, and for TLS, the cure. */
export function explainNetworkFault(error: unknown): string {
  const message = messageOf(error);
  const said = `${codeOf(error)} ${message}`;
  const known = FAULTS.find(([mark]) => mark.test(said))?.[1];
  if (known || !/^\S*(?:CERT|SSL|TLS|EPROTO|_CA\b|PURPOSE)/.test(said)) return known ?? message;
  const reason = /SSL routines:[^:]*:([^:]+)/.exec(message)?.[1] ?? message;
  return `TLS failed (${reason}). Ask the server's owner to check its certificate and settings`;
}
