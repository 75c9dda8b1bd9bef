import type { RawRecord } from '../types.js';
import { ForgeLines, startOfComment, verbOfResult } from './forge.js';
import type { HookContext, Payload, Sender } from './payload.js';

const NEWSWORTHY = ['opened', 'closed', 'reopened'];

const REVIEW_VERBS = new Map([
  ['approved', 'approved'],
  ['changes_requested', 'requested changes on'],
  ['pull_request_approved', 'approved'],
  ['pull_request_rejected', 'requested changes on'],
]);
const RUN = 'run';

/** What a comment or a review is about. */
function subjectOf(payload: Payload): string {
  if (payload.text('pull_request.number')) return `pull request #${payload.text('pull_request.number')}`;
  if (payload.text('discussion.number')) return `discussion #${payload.text('discussion.number')}`;
  if (!payload.text('issue.number')) return `commit ${payload.text('comment.commit_id').slice(0, 7)}`;
  return `${payload.at('issue.pull_request').value ? 'pull request' : 'issue'} #${payload.text('issue.number')}`;
}

function comment(payload: Payload, lines: ForgeLines): RawRecord[] {
  const gist = startOfComment(payload.text('comment.body'));
  const branch = payload.text('pull_request.base.ref');
  return lines.deed('commented on', subjectOf(payload), gist, payload.text('comment.html_url'), branch);
}

function review(payload: Payload, lines: ForgeLines, event: string): RawRecord[] {
  const verb = REVIEW_VERBS.get(payload.text('review.state').toLowerCase() || event) ?? 'reviewed';
  const words = startOfComment(payload.text('review.body', 'review.content', 'pull_request.title'));
  const link = payload.text('review.html_url', 'pull_request.html_url');
  return lines.deed(verb, subjectOf(payload), words, link, payload.text('pull_request.base.ref'));
}

/** A run is announced before its jobs end, and then speaks for them. If a job spoke first, the run does not repeat it. */
function isToldOtherwise(run: Payload, context: HookContext): boolean {
  const suite = run.text('check_suite_id', 'check_suite.id');
  if (!suite) return false;
  const subject = `suite ${suite}`;
  const last = context.lastOf(subject);
  const verb = verbOfResult(run.text('conclusion'));
  if (context.event === 'workflow_run') {
    context.states.set(subject, RUN);
    return last === verb;
  }
  if (last !== RUN && verb) context.states.set(subject, verb);
  return last === RUN;
}

/** Gitea and Forgejo copy GitHub's payloads closely enough to share this. */
export const github: Sender = (payload, context) => {
  const { event } = context;
  if (!event) throw new Error('the header X-GitHub-Event (or X-Gitea-Event) is missing');
  const actor = payload.text('sender.login', 'pusher.login', 'pusher.name', 'pusher.username');
  const repository = payload.text('repository.full_name', 'repository.name', 'run.repository.full_name');
  const lines = new ForgeLines(event, repository, actor, context);
  const action = payload.text('action');

  switch (event) {
    case 'push': {
      const total = Number(payload.text('total_commits'));
      return lines.push(
        payload,
        total,
        payload.text('repository.html_url'),
        payload.text('compare', 'compare_url'),
      );
    }
    case 'release': {
      const tag = payload.text('release.tag_name');
      const name = payload.text('release.name');
      return action === 'published'
        ? lines.deed(
            'released',
            tag,
            name === tag ? '' : name,
            payload.text('release.html_url'),
            payload.text('release.target_commitish'),
          )
        : [];
    }
    case 'issues':
    case 'pull_request': {
      const item = payload.at(event === 'issues' ? 'issue' : event);
      const what = `${event === 'issues' ? 'issue' : 'pull request'} #${item.text('number') || payload.text('number')}`;
      const verb = action === 'closed' && item.is('merged') ? 'merged' : action;
      return NEWSWORTHY.includes(action)
        ? lines.deed(verb, what, item.text('title'), item.text('html_url'), item.text('base.ref'))
        : [];
    }
    case 'workflow_run':
    case 'check_run': {
      const run = payload.at(event);
      if (isToldOtherwise(run, context) || action !== 'completed' || run.text('conclusion') === 'skipped')
        return [];
      const name = run.text('name', 'display_title') || 'CI';
      return lines.check(
        name,
        run.text('conclusion'),
        run.text('head_branch', 'check_suite.head_branch'),
        run.text('html_url'),
      );
    }
    case 'issue_comment':
    case 'commit_comment':
    case 'discussion_comment':
    case 'pull_request_review_comment':
      return context.wants('comments') && action === 'created' ? comment(payload, lines) : [];
    case 'pull_request_review':
    case 'pull_request_approved':
    case 'pull_request_rejected':
    case 'pull_request_comment':
      return context.wants('reviews') && ['submitted', 'reviewed'].includes(action)
        ? review(payload, lines, event)
        : [];
    case 'create':
    case 'delete': {
      if (!context.wants('branches') || payload.text('ref_type') !== 'branch') return [];
      const branch = payload.text('ref').replace(/^refs\/heads\//, '');
      return lines.branch(
        event === 'create' ? 'created' : 'deleted',
        branch,
        payload.text('repository.html_url'),
      );
    }
    case 'status': {
      if (payload.text('state') === 'pending') return [];
      const branch = payload.list('branches')[0]?.text('name') ?? payload.text('sha').slice(0, 7);
      return lines.check(payload.text('context'), payload.text('state'), branch, payload.text('target_url'));
    }
    case 'action_run_success':
    case 'action_run_failure':
      return lines.check(
        payload.text('run.workflow_id', 'run.title'),
        action,
        payload.text('run.prettyref'),
        payload.text('run.html_url'),
      );
    default:
      return [];
  }
};
