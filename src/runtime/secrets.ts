import { HIDDEN, Mask } from '../text/mask.js';

/** A secret of this form is no ordinary word, so it can be hidden in the posts of every feed. */
const DISTINCTIVE = /^(?=.*\d)(?=.*[a-z]).{8}|.{12}/i;
/** A variable that is not set stays as it was written, and the message about it must name it. */
const UNFILLED = /^\$\{\w+\}$/;

/** The parts of a URL that look like a token. A server that is sent a secret URL may quote just these. */
export function tokensIn(url: string): string[] {
  const path = /^https?:\/\/[^/]+(\/.+)/i.exec(url)?.[1] ?? '';
  return path.split(/[/?&=]/).filter((piece) => /^(?=.*\d).{8}|.{16}/.test(piece));
}

/** The secrets to take out of one feed's posts, as plain data that can cross to a worker. */
export interface SecretWords {
  /** Those of all feeds, as JSON. One text is quick to copy and to compare, however many they are. */
  common: string;
  own: string[];
}

/** Every secret that the process has met. All text for a log, an alert, a reply or a page passes through. */
export class Secrets {
  private readonly all = new Mask();
  private readonly distinctive = new Set<string>();
  private readonly wordlike = new Set<string>();
  private common: string | undefined;

  add(secret: string | undefined): void {
    if (!secret || UNFILLED.test(secret)) return;
    this.addPrivate(secret);
    if (DISTINCTIVE.test(secret)) this.distinctive.add(secret);
    else this.wordlike.add(secret);
    this.common = undefined;
    for (const token of tokensIn(secret)) this.add(token);
  }

  /** For a value that is kept out of the config, but that posts need: a host, or a user's name. */
  addPrivate(value: string): void {
    for (const text of [value, ...tokensIn(value)]) if (!UNFILLED.test(text)) this.all.add(text);
  }

  /** For the bot's own words, which may quote the config. It also hides what is only private. */
  hide(text: string): string {
    return this.all.hide(text);
  }

  /** For a post wherever it is shown again. Its feed's own secrets were taken out when it came. */
  hideInPost(text: string): string {
    return this.censorFor([])?.text(text) ?? text;
  }

  /** A secret that could be an ordinary word is hidden only in the posts of a feed whose `settings` hold it. */
  wordsFor(settings: unknown): SecretWords | undefined {
    const written = this.wordlike.size > 0 ? JSON.stringify(settings) : '';
    const own = [...this.wordlike].filter((secret) => written.includes(secret));
    this.common ??= JSON.stringify([...this.distinctive]);
    return this.distinctive.size + own.length > 0 ? { common: this.common, own } : undefined;
  }

  censorFor(settings: unknown): Censor | undefined {
    const words = this.wordsFor(settings);
    return words && censorOf(words);
  }
}

function maskOf(secrets: string[]): Mask {
  const mask = new Mask();
  for (const secret of secrets) mask.add(secret);
  return mask;
}

let lastCommon = { json: '[]', mask: new Mask() };

export function censorOf({ common, own }: SecretWords): Censor {
  if (lastCommon.json !== common) lastCommon = { json: common, mask: maskOf(JSON.parse(common) as string[]) };
  return new Censor([lastCommon.mask, maskOf(own)]);
}

/** Takes secrets out of what is to be posted. */
export class Censor {
  constructor(private readonly masks: Mask[]) {}

  text(text: string): string {
    return this.masks.reduce((current, mask) => mask.hide(current), text);
  }

  /** A parameter that holds a secret is left out, so that the link still leads somewhere. */
  link(link: string): string {
    const hidden = this.text(link);
    if (!hidden.includes(HIDDEN)) return link;
    return hidden
      .replace(/(?<=^\w+:\/\/)[^/?#]*@/, '')
      .replace(/(?<=^[^#?]*)\?([^#]*)/, (_query, parameters: string) => {
        const kept = parameters.split('&').filter((parameter) => !parameter.includes(HIDDEN));
        return kept.length > 0 ? `?${kept.join('&')}` : '';
      });
  }
}
