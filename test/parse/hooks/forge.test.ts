import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { parseHook } from '../../../src/parse/hooks/index.js';

const EXAMPLES = createRequire(import.meta.url)('@octokit/webhooks-examples');
const ALL = ['comments', 'reviews', 'branches', 'confidential'];
const examplesOf = (event) => EXAMPLES.find(({ name }) => name === event).examples;

/** Reads events one after another, as one feed would. */
function forge(from, events) {
  let lastStates = new Map();
  return async (event, payload) => {
    const document = { bytes: Buffer.from(JSON.stringify(payload)), event, lastStates };
    const parsed = await parseHook(document, { from, events }, { depth: 100 });
    lastStates = new Map([...lastStates, ...parsed.states]);
    return parsed.records;
  };
}
const titles = async (records) => (await records).map(({ title }) => title);

async function eventsWithLines(events) {
  const posting = new Set();
  for (const { name, examples } of EXAMPLES) {
    for (const example of examples) {
      for (const record of await forge('github', events)(name, example)) {
        posting.add(name);
        expect(record).toMatchObject({
          repository: example.repository.full_name,
          actor: example.sender.login,
          branch: expect.any(String),
        });
        expect(record.title).not.toMatch(/undefined|\[object|\n|#(?!\w)/);
      }
    }
  }
  return [...posting];
}

test("each of GitHub's own examples is read, and the chatty ones give lines only on request", async () => {
  const usual = await eventsWithLines([]);
  expect(usual).toEqual(['check_run', 'issues', 'pull_request', 'push', 'release', 'status', 'workflow_run']);
  expect((await eventsWithLines(ALL)).filter((name) => !usual.includes(name))).toEqual(
    expect.arrayContaining(['commit_comment', 'discussion_comment', 'issue_comment', 'pull_request_review']),
  );
});

test('a job and its run are one line in any order, and a run that timed out has failed', async () => {
  const [{ repository, sender, workflow_run: model }] = examplesOf('workflow_run');
  const run = (action, conclusion) => [
    'workflow_run',
    { repository, sender, action, workflow_run: { ...model, name: 'CI', head_branch: 'main', conclusion } },
  ];
  const job = [
    'check_run',
    {
      repository,
      sender,
      action: 'completed',
      check_run: { name: 'test', conclusion: 'timed_out', check_suite: { id: model.check_suite_id } },
    },
  ];
  const end = run('completed', 'timed_out');
  for (const events of [
    [run('requested', null), job, job, end],
    [job, end],
    [end, job],
  ]) {
    const read = forge('github');
    const records = [];
    for (const event of events) records.push(...(await read(...event)));
    expect(records).toMatchObject([
      { action: 'failed', title: expect.stringMatching(/failed.* \(timed out\)$/) },
    ]);
  }
});

test('a branch is told of once, although two events name it', async () => {
  const read = forge('github', ['branches']);
  const origin = { repository: { full_name: 'o/r' }, sender: { login: 'ana' } };
  expect(await titles(read('create', { ...origin, ref: 'dev', ref_type: 'branch' }))).toEqual([
    'o/r: ana created branch dev',
  ]);
  expect(await read('push', { ...origin, ref: 'refs/heads/dev', created: true })).toEqual([]);
  expect(await titles(read('push', { ...origin, ref: 'refs/heads/dev', deleted: true }))).toEqual([
    'o/r: ana deleted branch dev',
  ]);
  expect(await read('delete', { ...origin, ref: 'dev', ref_type: 'branch' })).toEqual([]);
});

const item = (more) => ({ object_attributes: { iid: 7, title: 'Leak', action: 'open', ...more } });

test.for([
  [{ object_kind: 'issue', ...item({ confidential: true }) }, 'opened issue #7: Leak', false],
  [{ object_kind: 'issue', event_type: 'confidential_issue', ...item() }, 'opened issue #7: Leak', false],
  [
    { object_kind: 'note', issue: { iid: 7 }, ...item({ note: '> Why?\nBecause' }) },
    'commented on issue #7: Because',
    false,
  ],
  [
    { object_kind: 'merge_request', ...item({ action: 'approved' }) },
    'approved merge request !7: Leak',
    false,
  ],
  [{ object_kind: 'work_item', ...item({ type: 'Task' }) }, 'opened task #7: Leak', true],
  [{ event_name: 'tag_push', ref: 'refs/tags/v1' }, 'pushed tag v1', true],
])('GitLab: %j', async ([fields, words, isUsual]) => {
  const payload = { project: { name: 'r' }, user: { username: 'ana' }, ...fields };
  expect(await titles(forge('gitlab', ALL)('', payload))).toEqual([`r: ana ${words}`]);
  expect(await forge('gitlab')('', payload)).toHaveLength(Number(isUsual));
});

test('comments do not bring confidential ones along', async () => {
  const note = { object_kind: 'note', issue: { iid: 7, confidential: true }, ...item({ note: 'The key' }) };
  expect(await forge('gitlab', ['comments'])('', note)).toEqual([]);
});
