import { collapseSpaces, count, excerpt } from '../../text/wording.js';
import type { RawRecord } from '../types.js';
import type { HookContext, Payload } from './payload.js';

const COMMITS_SHOWN = 3;
const LONGEST_COMMENT = 200;
const RESULTS = new Map([
  ['success', 'passed'],
  ['failure', 'failed'],
  ['error', 'failed'],
]);
/** These count as failures, and their line says why. */
const CAUSES = new Map([
  ['timed_out', 'timed out'],
  ['startup_failure', 'could not start'],
]);

/** The start of a comment, without what it quotes. */
export function startOfComment(comment: string): string {
  return excerpt(collapseSpaces(comment.replace(/^>.*/gm, '')), LONGEST_COMMENT);
}

export function verbOfResult(result: string): string {
  return CAUSES.has(result) ? 'failed' : (RESULTS.get(result) ?? result);
}

/** The lines for one event of a code forge, worded alike for all of them. */
export class ForgeLines {
  constructor(
    private readonly kind: string,
    private readonly repository: string,
    private readonly actor: string,
    private readonly context: HookContext,
  ) {}

  /** `verb` becomes a second category, as `issues.opened`. */
  private record(text: string, link: string, verb: string, fields: RawRecord = {}): RawRecord {
    const { kind, repository, actor } = this;
    const category = [kind, `${kind}.${verb}`];
    return {
      title: collapseSpaces(`${repository}: ${text}`),
      link,
      category,
      repository,
      actor,
      action: verb,
      branch: '',
      ...fields,
    };
  }

  /** For a pull request, `branch` is the one that it is to be merged into. */
  deed(verb: string, what: string, title: string, link: string, branch: string = ''): RawRecord[] {
    const text = `${this.actor} ${verb} ${what}${title && `: ${title}`}`;
    return [this.record(text, link, verb.replace(/ on$/, '').replaceAll(' ', '_'), { branch })];
  }

  check(name: string, result: string, branch: string, link: string): RawRecord[] {
    const verb = verbOfResult(result);
    const cause = CAUSES.has(result) ? ` (${CAUSES.get(result)})` : '';
    const text = `${name} ${verb.replaceAll('_', ' ')}${branch && ` on ${branch}`}${cause}`;
    return [this.record(text, link, verb, { branch })];
  }

  /** A forge may tell of it both in a push and in an event of its own. */
  branch(verb: 'created' | 'deleted', branch: string, link: string): RawRecord[] {
    const subject = `branch ${this.repository} ${branch}`;
    if (this.context.wants('branches')) {
      if (this.context.lastOf(subject) === verb) return [];
      this.context.states.set(subject, verb);
    }
    return this.deed(verb, `branch ${branch}`, '', link, branch);
  }

  push(payload: Payload, total: number, home: string, compare: string): RawRecord[] {
    const [, space, branch = ''] = /^(?:refs\/(heads|tags)\/)?(.*)$/s.exec(payload.text('ref')) ?? [];
    const commits = payload.list('commits');
    const isDeleted = payload.is('deleted') || /^0+$/.test(payload.text('after'));
    const line = (text: string, link: string, verb: string): RawRecord =>
      this.record(`${this.actor} ${text}`, link, verb, { branch });
    if (space === 'tags') {
      const record = line(
        `${isDeleted ? 'deleted' : 'pushed'} tag ${branch}`,
        isDeleted ? home : compare || home,
        'tag',
      );
      return [{ ...record, category: [this.kind, 'tag'] }];
    }
    if (isDeleted) return this.branch('deleted', branch, home);

    const pushed = payload.is('forced') ? 'force-pushed' : 'pushed';
    const subject = (commit: Payload): string => commit.text('message').trim().split('\n')[0] ?? '';
    const [only] = commits;
    const isNew = payload.is('created') || /^0+$/.test(payload.text('before'));
    if (!only && !isNew) return [line(`${pushed} to ${branch}`, compare || home, 'commits')];
    const creation =
      isNew && (!only || this.context.wants('branches'))
        ? this.branch('created', branch, compare || home)
        : [];
    if (!only) return creation;
    const summary = `${pushed} ${count(Math.max(total, commits.length), 'commit')} to ${branch}`;
    if (commits.length === 1 && total <= 1)
      return [...creation, line(`${summary}: ${subject(only)}`, only.text('url'), 'commits')];
    // Gitea lists the newest commit first, the others last.
    const ordered = only.text('id') === payload.text('after') ? commits.toReversed() : commits;
    const details = ordered.slice(-COMMITS_SHOWN).map((commit) => {
      const author = commit.text('author.name', 'author.username');
      return this.record(
        `${commit.text('id').slice(0, 7)} ${subject(commit)}${author && ` (${author})`}`,
        '',
        'commit',
        { branch },
      );
    });
    return [...creation, line(summary, compare || home, 'commits'), ...details];
  }
}
