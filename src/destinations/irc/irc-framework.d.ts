// irc-framework has no types. This is the part of it that we use.
declare module 'irc-framework' {
  export interface IrcMessage {
    tags: Partial<Record<string, string>>;
    prefix: string;
    nick: string;
    ident: string;
    hostname: string;
    command: string;
    params: string[];
  }

  export interface ClientOptions {
    transport: new () => object;
    nick: string;
    username: string;
    gecos: string;
    password?: string;
    account: { account?: string; password?: string };
    sasl_mechanism?: 'EXTERNAL';
    auto_reconnect: false;
    ping_interval: 0;
    ping_timeout: 0;
    enable_chghost: true;
    enable_echomessage: true;
    version: null;
  }

  export class Client {
    connection: { on(event: 'message', listener: (message: IrcMessage) => void): void };
    network: { options: Partial<Record<string, unknown>>; cap: { isEnabled(name: string): boolean } };
    connect(options: ClientOptions): void;
    raw(line: string): void;
    caseLower(text: string): string;
  }
}
