import { type Config, TERMINAL } from '../config/config.js';
import type { DestinationPlan } from '../deliver/destination.js';
import type { HttpClient } from '../fetch/http.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Cooldowns } from '../store/cooldowns.js';
import { ChatService } from './chat/index.js';
import { IrcNetwork } from './irc/network.js';
import { ProgramDestination } from './program.js';
import { Terminal } from './terminal.js';

interface Parts {
  clock: Clock;
  log: Log;
  http: HttpClient;
  cooldowns: Cooldowns;
  readsTerminal: boolean;
}

export function planDestinations(
  config: Config,
  { clock, log, http, cooldowns, readsTerminal }: Parts,
): DestinationPlan[] {
  const terminal: DestinationPlan = {
    id: TERMINAL,
    name: TERMINAL,
    signature: '',
    create: (events) => new Terminal(config, events, readsTerminal),
  };
  const networks = config.networks.map((network): DestinationPlan => ({
    id: network.id,
    name: network.name,
    signature: JSON.stringify(network.login),
    create: (events) => new IrcNetwork(network, config.settings.log.irc, { clock, log, events }),
  }));
  const services = config.services.map(({ id, name, settings }): DestinationPlan => ({
    id,
    name,
    signature: JSON.stringify(settings),
    create: (events) =>
      settings.exec
        ? new ProgramDestination(settings, config, clock)
        : new ChatService(name, settings, { clock, http, cooldowns, events }),
  }));
  return [...(config.main === TERMINAL ? [terminal] : []), ...networks, ...services];
}
