import { suggestion } from '../../text/suggestions.js';
import { lowerAscii, MAIN_NETWORK, type Place, targetKey, TERMINAL } from '../config.js';
import type { Path, Report } from './problems.js';
import { isMapping, type Mapping } from './yaml.js';

const CHANNEL = /^(?:([^#&/]+)\/)?([#&+!][^\s\0-\x1f,]*)$/;

/** Turns the names of channels and chat services into places, and remembers each. */
export class Places {
  readonly all = new Map<string, Place>();
  readonly main: string;
  private readonly networks: string[];
  private readonly services: string[];

  constructor(
    root: Mapping,
    private readonly report: Report,
  ) {
    this.main = root.host === undefined ? TERMINAL : MAIN_NETWORK;
    this.networks = isMapping(root.networks) ? Object.keys(root.networks) : [];
    this.services = isMapping(root.destinations) ? Object.keys(root.destinations) : [];
  }

  named(label: string, path: Path): Place | undefined {
    const [, network, channel] = CHANNEL.exec(label) ?? [];
    if (this.services.includes(label))
      return this.remember({ destination: `chat:${label}`, channel: '', label });
    if (!channel) {
      const cure = /^[\w-]+$/.test(label)
        ? `write "#${label}", in quotes,`
        : 'write a channel as "#name", with no spaces,';
      return void this.report(path, `"${label}" is no channel; ${cure} or add it under destinations`);
    }
    if (network && !this.networks.includes(network)) {
      return void this.report(
        path,
        `there is no "${network}" under networks${suggestion(network, this.networks)}`,
      );
    }
    return this.remember({
      destination: network ? `irc:${network}` : this.main,
      channel: lowerAscii(channel),
      label,
    });
  }

  private remember(place: Place): Place {
    if (!this.all.has(targetKey(place))) this.all.set(targetKey(place), place);
    return place;
  }
}
