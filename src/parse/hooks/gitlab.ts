import { ForgeLines, startOfComment } from './forge.js';
import type { Payload, Sender } from './payload.js';

const VERBS: Record<string, string> = {
  open: 'opened',
  close: 'closed',
  reopen: 'reopened',
  merge: 'merged',
};
const FINISHED = ['success', 'failed', 'canceled'];

const REVIEW_VERBS = new Map([
  ['approved', 'approved'],
  ['approval', 'approved'],
  ['unapproved', 'unapproved'],
  ['unapproval', 'unapproved'],
]);

function isConfidential(payload: Payload): boolean {
  const marks = [
    'confidential',
    'object_attributes.confidential',
    'object_attributes.internal',
    'issue.confidential',
    'work_item.confidential',
  ];
  return payload.text('event_type').startsWith('confidential') || marks.some((path) => payload.is(path));
}

function subjectOfNote(payload: Payload): string {
  if (payload.text('merge_request.iid')) return `merge request !${payload.text('merge_request.iid')}`;
  if (payload.text('commit.id')) return `commit ${payload.text('commit.id').slice(0, 7)}`;
  const number = payload.text('issue.iid', 'work_item.iid');
  return number ? `issue #${number}` : 'a snippet';
}

export const gitlab: Sender = (payload, context) => {
  // A system hook names its event in another field.
  const kind = payload.text('object_kind', 'event_name');
  if (!kind) throw new Error('the body has no object_kind');
  if (isConfidential(payload) && !context.wants('confidential')) return [];
  const actor = payload.text('user_username', 'user.username', 'user_name', 'user.name');
  const repository = payload.text('project.path_with_namespace', 'project.name');
  const lines = new ForgeLines(kind, repository, actor, context);
  const home = payload.text('project.web_url');
  const item = payload.at('object_attributes');

  switch (kind) {
    case 'push':
    case 'tag_push': {
      const before = payload.text('before').slice(0, 12);
      const after = payload.text('after').slice(0, 12);
      const tag = encodeURIComponent(payload.text('ref').replace('refs/tags/', '').toWellFormed());
      const changes = /^0*$/.test(before) ? `commits/${after}` : `compare/${before}...${after}`;
      const page = kind === 'tag_push' ? `tags/${tag}` : changes;
      return lines.push(
        payload,
        Number(payload.text('total_commits_count')),
        home,
        home && `${home}/-/${page}`,
      );
    }
    case 'release': {
      const tag = payload.text('tag');
      const name = payload.text('name');
      return payload.text('action') === 'create'
        ? lines.deed('released', tag, name === tag ? '' : name, payload.text('url'))
        : [];
    }
    case 'issue':
    case 'work_item':
    case 'merge_request': {
      const action = item.text('action');
      const verb = (context.wants('reviews') && REVIEW_VERBS.get(action)) || VERBS[action];
      const noun = kind === 'work_item' ? item.text('type').toLowerCase() || 'task' : 'issue';
      const what = `${kind === 'merge_request' ? 'merge request !' : `${noun} #`}${item.text('iid')}`;
      if (typeof verb !== 'string') return [];
      return lines.deed(verb, what, item.text('title'), item.text('url'), item.text('target_branch'));
    }
    case 'note': {
      if (!context.wants('comments') || item.is('system') || item.text('action') === 'update') return [];
      const branch = payload.text('merge_request.target_branch');
      return lines.deed(
        'commented on',
        subjectOfNote(payload),
        startOfComment(item.text('note')),
        item.text('url'),
        branch,
      );
    }
    case 'pipeline': {
      const link = item.text('url') || (home && `${home}/-/pipelines/${item.text('id')}`);
      const status = item.text('status');
      return FINISHED.includes(status)
        ? lines.check(`pipeline #${item.text('id')}`, status, item.text('ref'), link)
        : [];
    }
    default:
      return [];
  }
};
