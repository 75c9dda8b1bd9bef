import type { IrcMessage, ModeChange } from 'irc-framework';
import { matchesBan } from './bans.js';
import type { Session } from './session.js';

const LIST_MODES = ['b', 'q', 'e'];
/** The replies that each give one entry of a list. */
const LIST_REPLIES: Record<string, string> = { '367': 'b', '728': 'q', '344': 'q', '348': 'e' };

/** A channel's modes and ban lists, and our rank in it, as known since we joined. They tell whether we can speak. */
export class ChannelState {
  knowsModes = false;
  knowsLists = false;
  /** True once the channel has refused formatting codes. */
  refusesColours = false;
  /**
   * True once a line of ours was echoed to `@#channel`, so that only operators saw it. `forgetRefusals`
   * resets it.
   */
  reachesOperatorsAlone = false;
  /** When the server last refused a line here, in steady time. */
  refusedAt = -Infinity;
  private modes = new Set<string>();
  private ranks = new Set<string>();
  private lists = new Map<string, Set<string>>();

  constructor(private readonly session: Session) {}

  /** The letters of the lists that this server keeps. */
  get listModes(): string[] {
    return LIST_MODES.filter((letter) => this.session.listModes.includes(letter));
  }

  has(mode: string): boolean {
    return this.modes.has(mode);
  }

  /** Applies a MODE line, and says whether it may let us speak. */
  change(changes: ModeChange[]): boolean {
    const { session } = this;
    let mayOpen = false;
    for (const { mode, param } of changes) {
      const [sign, letter = ''] = mode;
      const action = sign === '+' ? 'add' : 'delete';
      const isRank = session.ranks.some((rank) => rank.mode === letter);
      if (isRank && !session.me.is(param ?? '')) continue;
      if (isRank) this.ranks[action](letter);
      else if (session.listModes.includes(letter)) this.list(letter)[action](param ?? '');
      else this.modes[action](letter);
      if (mode === '-c') this.refusesColours = false;
      mayOpen ||= sign === '-' || isRank || letter === 'e';
    }
    if (mayOpen) this.forgetRefusals();
    return mayOpen;
  }

  /** Lets the next line be sent, to test whether the channel still refuses us. */
  forgetRefusals(): void {
    this.refusedAt = -Infinity;
    this.reachesOperatorsAlone = false;
  }

  /** Takes the symbols that NAMES shows before our nick. */
  setRanks(symbols: string): void {
    this.ranks = new Set(
      this.session.ranks.flatMap(({ symbol, mode }) => (symbols.includes(symbol) ? mode : [])),
    );
  }

  /** Takes a reply to a question about the channel's modes or lists. */
  learn({ command, params }: IrcMessage): void {
    if (command === '324') this.modes = new Set(params[2]?.replace('+', ''));
    const letter = LIST_REPLIES[command];
    // 728 has the letter before the mask.
    if (letter) this.list(letter).add(params[command === '728' ? 3 : 2] ?? '');
  }

  forgetLists(): void {
    this.lists = new Map();
    this.knowsLists = false;
  }

  /**
   * Whether the server could drop a line without telling us. Under +z it goes only to the operators, and is
   * even echoed. A refused NOTICE gets no error, so only a missing echo would show it.
   */
  hidesRefusals(isNotice: boolean): boolean {
    return this.has('z') || (isNotice && !this.session.hasEcho);
  }

  /**
   * What would keep a line from the channel, and how to fix that. Bans and some modes have exceptions that we
   * may not see, so they count only if `whenInDoubt` is set.
   */
  obstacle(isNotice: boolean, whenInDoubt: boolean): string | undefined {
    const { me } = this.session;
    const voice = `the bot voice (+v ${me.nick})`;
    if (this.reachesOperatorsAlone) return `only the channel's operators saw our line. Give ${voice}`;
    if (this.ranks.size > 0) return undefined;
    if (this.has('m')) return `the channel is moderated. Give ${voice}`;
    if (this.has('U')) return `only operators see lines from those without voice (+U). Give ${voice}`;
    if (!whenInDoubt) return undefined;
    if (isNotice && this.has('T')) return 'the channel takes no notices (+T). Unset +T or message.notice';
    if (this.has('M') && !me.account)
      return `only those who are logged in may speak (+M). Log the bot in, or give ${voice}`;
    const ban = this.matchOn('b') ?? this.matchOn('q');
    return ban && !this.matchOn('e')
      ? `the ban or quiet on ${ban} matches the bot. Lift it, or give ${voice}`
      : undefined;
  }

  private list(letter: string): Set<string> {
    const list = this.lists.get(letter) ?? new Set();
    this.lists.set(letter, list);
    return list;
  }

  private matchOn(letter: string): string | undefined {
    const { session } = this;
    return [...this.list(letter)].find((entry) =>
      matchesBan(entry, session.me, (name) => session.lowerCase(name)),
    );
  }
}
