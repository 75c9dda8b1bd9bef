import { lookup } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';

const PRIVATE_NETWORKS = [
  '0.0.0.0/8', '10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12', '192.0.0.0/24',
  '192.168.0.0/16', '198.18.0.0/15', '224.0.0.0/3', '::/96', '64:ff9b:1::/48', 'fc00::/7', 'fe80::/9', 'ff00::/8',
]; // prettier-ignore

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

const privateAddresses = new BlockList();
for (const network of PRIVATE_NETWORKS) {
  const [address = '', bits] = network.split('/');
  privateAddresses.addSubnet(address, Number(bits), familyOf(address));
  // The same IPv4 addresses, as NAT64 spells them.
  if (familyOf(address) === 'ipv4')
    privateAddresses.addSubnet(`64:ff9b::${address}`, 96 + Number(bits), 'ipv6');
}

export function isPrivateAddress(address: string): boolean {
  return isIP(address) !== 0 && privateAddresses.check(address, familyOf(address));
}

export class ForbiddenAddress extends Error {
  constructor(host: string) {
    super(
      `refused to reach ${host}: it is a private address, and not the host that the config names for this feed`,
    );
  }
}

/**
 * A DNS lookup that refuses private addresses. The socket uses this very answer, so DNS rebinding cannot get
 * past it.
 */
export const publicLookup: LookupFunction = (hostname, options, callback) => {
  lookup(hostname, { ...options, all: true }, (error, addresses) => {
    if (error) callback(error, []);
    else if (addresses.some(({ address }) => isPrivateAddress(address)))
      callback(new ForbiddenAddress(hostname), []);
    else if (options.all) callback(null, addresses);
    else callback(null, addresses[0]?.address ?? '', addresses[0]?.family);
  });
};
