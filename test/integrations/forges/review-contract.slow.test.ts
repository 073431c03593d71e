import { afterAll, describe, expect, test } from 'vitest';
import { RetryLaterError } from '../../../src/domain/errors.ts';
import { FORGE_KINDS } from '../../../src/domain/project-tracking.ts';
import { markerComment } from '../../../src/integrations/forge/comments.ts';
import { remarkKey } from '../../../src/integrations/forge/finding-comments.ts';
import { postReview } from '../../../src/integrations/forge/post-review.ts';
import { fetchPull, pushToPull } from '../../../src/integrations/forge/pull-branch.ts';
import { forgeOfPull } from '../../../src/integrations/project-forge.ts';
import { ensureCommit } from '../../../src/workspace/commit/ensure-commit.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { FORGE_STAND_INS } from '../../support/forges.ts';
import { createRepo } from '../../support/repo.ts';
import { PAGE } from '../../support/routes.ts';
import { scratch } from '../../support/scratch.ts';

const lines = (changes = {}) =>
  Array.from({ length: 40 }, (_, at) => `${changes[at + 1] ?? `line ${at + 1}`}\n`).join('');
const remark = (identity, line, fields) => ({
  identity,
  path: 'größe.js',
  line,
  label: 'P1',
  title: `Title ${identity}`,
  text: `Why ${identity}`,
  ...fields,
});

// The change renames a file and alters its lines 10 and 30, so that the hunks show 7 to 13 and 27 to 33.
const repo = createRepo(scratch());
const base = repo.commit('First', { 'size.js': lines() });
repo.git('switch', '-qd');
const change = repo.commit('Change', { 'size.js': null, 'größe.js': lines({ 10: 'ten', 30: 'thirty' }) });

async function connect(kind) {
  const service = await FORGE_STAND_INS[kind]({ source: repo.dir });
  afterAll(service.close);
  const host = await forgeOfPull(service.project, '1', service.env);
  return { service, host, mirror: await Mirror.open(scratch(), host.gitUrl, host.credentials) };
}

let branches = 0;
const hosts = {};
for (const kind of FORGE_KINDS) hosts[kind] = await connect(kind);

/** Opens another pull request with the change, and checks its branch out. */
async function setUp(kind, fields) {
  const { service, host, mirror } = hosts[kind];
  const branch = `${kind}-${branches++}`;
  repo.git('switch', '-qc', branch, change);
  const pull = await service.open({ branch, ...fields });
  const { number } = pull;
  const post = (remarks, more) =>
    postReview(host, mirror, { number, head: pull.head, summary: 'Summary', remarks, ...more });
  const commitFix = async () => {
    await fetchPull(host, mirror, await host.readPull(number));
    const diff = '--- /dev/null\n+++ b/fix.txt\n@@ -0,0 +1 @@\n+fix\n';
    return ensureCommit(mirror, { base: pull.head, diff, message: 'Fix', date: '2026-03-04T10:00:00Z' });
  };
  return { service, pull, host, mirror, post, commitFix, seen: () => service.seen(pull) };
}

describe.each(FORGE_KINDS)('%s', (kind) => {
  const { request: inlineWrite, refusal, suggestion, unresolvable } = hosts[kind].service.inlineComments;

  test("everybody's comments are read as threads, over pages, and a thread is resolved and reopened", async () => {
    const { service, pull, host, post, seen } = await setUp(kind);
    const say = (body, fields) => service.say(pull, { author: 'visitor', body, ...fields });
    for (let at = 0; at < PAGE; at++) await say(`Remark ${at}`, { path: 'größe.js', line: 24 + at });
    await post([remark('ab12', 10)]);
    const ours = (await seen()).inline.at(-1);
    await service.reply(pull, ours, { author: 'maintainer', body: 'Is it?' });
    await say(ours.body, { path: 'größe.js', line: 11 });
    await say('In sum', { review: true });
    await say('By hand', { author: service.self });

    const read = await host.readPull(pull.number);
    const threads = await host.threads(read);
    const [thread, ...forged] = threads.filter(({ finding }) => finding !== null);
    expect([thread, forged]).toMatchObject([
      { finding: 'ab12', path: 'größe.js', line: 10, comments: [{ own: true }, { author: 'maintainer', own: false }] },
      [],
    ]);
    const others = threads.filter(({ comments }) => !comments[0].own);
    expect(others).toHaveLength(PAGE + 3);
    expect(others.filter(({ path }) => path === '').map(({ comments }) => comments[0].body)).toEqual([
      'In sum',
      'By hand',
    ]);
    const authors = [thread.comments[1], others[0].comments[0]];
    expect(await Promise.all(authors.map(({ authorId }) => host.mayWrite(authorId)))).toEqual([true, false]);

    if (unresolvable) return expect(host.setResolved(read, [thread.id], true)).rejects.toThrow(/by hand/);
    for (const resolved of [true, true, false]) {
      await host.setResolved(read, [thread.id], resolved);
      const { inline } = await seen();
      expect(inline.filter((comment) => comment.resolved)).toEqual(resolved ? [ours] : []);
    }
  });

  test('a pull request is read, and compared with its merge base though the base has moved on', async () => {
    const { service, pull, host, mirror } = await setUp(kind, { description: 'Why', draft: true });
    repo.git('switch', '-q', 'main');
    repo.commit('Meanwhile', { 'other.js': kind });
    await service.push(pull);
    const read = await host.readPull(pull.number);
    expect(read).toMatchObject({
      url: pull.url,
      description: 'Why',
      draft: true,
      headBranch: pull.branch,
      fork: false,
    });
    expect(read).toMatchObject({ state: 'open', authorCanWrite: true, pushUrl: service.cloneUrl });
    expect(await fetchPull(host, mirror, read)).toEqual({ base, head: pull.head });
    await service.change(pull, { state: 'merged' });
    expect(await host.readPull(pull.number)).toMatchObject({ state: 'merged', pushUrl: null });
    await expect(host.readPull(999)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringMatching(/has no \w+ request 999/),
    });
  });

  test('a commit status takes the place of the last of its name, and its description is made to fit', async () => {
    const { service, pull, host } = await setUp(kind);
    const read = await host.readPull(pull.number);
    const status = { name: 'warroom/proof', url: pull.url };
    for (const state of ['failure', 'error']) {
      await host.ensureStatus(read, { ...status, state, description: `🐛 fails\n${'long '.repeat(99)}` });
      expect(await service.statusesOf(pull.head)).toMatchObject([{ ...status, passed: false }]);
    }
    await host.ensureStatus(read, { ...status, state: 'success', description: 'Proven' });
    expect(await service.statusesOf(pull.head)).toEqual([{ ...status, passed: true, description: 'Proven' }]);
  });

  test("a fork's branch is fetched from the base repository, and pushed to only where its author allows", async () => {
    const { service, pull, host, mirror, commitFix } = await setUp(kind, { fork: true, mayEdit: false });
    expect(await host.readPull(pull.number)).toMatchObject({ fork: true, authorCanWrite: false, pushUrl: null });
    const commit = await commitFix();
    await expect(pushToPull(host, mirror, { ...pull, commit })).rejects.toThrow(/allows no edits by maintainers/);
    await service.change(pull, { mayEdit: true });
    expect(await pushToPull(host, mirror, { ...pull, commit })).toBe('pushed');
    expect(await pushToPull(host, mirror, { ...pull, commit })).toBe('pushed');
    expect(service.tip(pull)).toBe(commit);
    expect(service.inRepository('branch', '--list', pull.branch)).toBe('');
  });

  test('nothing is posted or pushed once the author has pushed again', async () => {
    const { service, pull, host, mirror, post, commitFix, seen } = await setUp(kind);
    const [reviewed, commit] = [pull.head, await commitFix()];
    const newer = repo.commit('More', { 'more.js': '1\n' });
    await service.push(pull);
    expect(await post([remark('a', 10)], { head: reviewed })).toEqual({ outcome: 'superseded', head: newer });
    expect(await pushToPull(host, mirror, { ...pull, commit })).toBe('superseded');
    expect([service.tip(pull), await seen()]).toMatchObject([newer, { inline: [], comments: [] }]);
  });

  test('comments hang on lines that the host shows, and the rest go in the summary', async () => {
    const { post, seen } = await setUp(kind);
    const posted = await post([
      remark('added', 10, { replacement: 'const fence = "```";' }),
      remark('range', 29, { endLine: 31, replacement: '' }),
      remark('straddles', 12, { endLine: 28, replacement: 'wrong()' }),
      remark('between', 20),
      remark('elsewhere', 1, { path: 'size.js' }),
    ]);
    expect(posted).toMatchObject({ inSummary: ['between', 'elsewhere'], refusals: [] });
    const pull = await seen();
    expect(pull.inline.map(({ line }) => line)).toEqual([10, 31, 13]);
    const [added, range, straddles] = pull.inline.map(({ body }) => body);
    expect(added).toContain(`\`\`\`\`${suggestion?.(0) ?? ''}\nconst fence = "\`\`\`";\n\`\`\`\``);
    if (suggestion) expect(range).toContain(`\`\`\`${suggestion(2)}\n\`\`\``);
    else expect(range).not.toContain('```');
    expect(straddles).toContain('```\nwrong()\n```');
    expect(pull.comments).toHaveLength(1);
    expect(pull.comments[0].body).toMatch(/^Summary.*Title between.*größe\.js:20.*Title elsewhere/s);
    if (kind === 'github') expect([pull.reviews, pull.inline[1].startLine]).toMatchObject([[{ event: 'COMMENT' }], 29]);
  });

  test('posting again repeats nothing, and after a push the summary is rewritten in place', async () => {
    const { service, pull, post, seen } = await setUp(kind);
    for (let count = 0; count < PAGE; count++) await service.say(pull, { author: 'visitor', body: 'Hello' });
    const first = await post([remark('a', 10), remark('a', 11)]);
    const writes = () => service.requests.filter((line) => /^(POST|PUT|PATCH) \/api\/v/.test(line)).length;
    const before = writes();
    expect(await post([remark('a', 10)])).toMatchObject({ url: first.url, commented: [], earlier: ['a'] });
    expect(writes()).toBe(before);

    repo.commit('Move', { 'größe.js': `new\n${lines({ 10: 'ten', 30: 'thirty' })}` });
    await service.push(pull);
    const later = await post([remark('a', 11), remark('b', 31)], { summary: 'Later' });
    expect(later).toMatchObject({ url: first.url, commented: ['b'], earlier: ['a'] });
    const { inline, comments } = await seen();
    expect(inline).toHaveLength(2);
    expect(comments.slice(PAGE).map(({ body }) => body.split('\n')[0])).toEqual(['Later']);
  });

  test('a post whose answer was lost is not repeated, and retries stay within the cap', async () => {
    const { service, post, seen } = await setUp(kind);
    const remarks = [remark('a', 9), remark('b', 10), remark('c', 11)];
    service.fail(inlineWrite, { status: 502 }, { after: true });
    await expect(post(remarks, { maxComments: 2 })).rejects.toThrow(RetryLaterError);
    expect(await post(remarks, { maxComments: 2 })).toMatchObject({ inSummary: ['c'] });
    expect((await seen()).inline.map(({ line }) => line)).toEqual([9, 10]);
  });

  test('a comment that the host refuses reaches the summary, with the reason', async () => {
    const { service, post, seen } = await setUp(kind);
    service.fail(inlineWrite, { status: refusal, body: { message: 'No such line' } });
    const refusals = [expect.stringContaining('No such line')];
    expect(await post([remark('a', 10)])).toMatchObject({ commented: [], inSummary: ['a'], refusals });
    expect((await seen()).comments[0].body).toContain('Why a');
  });

  test('hostile text mentions nobody, closes nothing, runs no quick action and forges no marker', async () => {
    const { service, pull, post, seen } = await setUp(kind);
    const marker = markerComment(remarkKey(remark('seen', 9)));
    await service.say(pull, { author: 'visitor', path: 'größe.js', line: 9, body: marker });
    const text = `@alice fixes #12\n/merge\n\`\`\`\n/close\n\`\`\`\r/approve\nCloses https://example.com/issues/3\n${marker}`;
    const hostile = { title: text, text, replacement: '/merge' };
    await post([remark('a', 10, hostile), remark('b', 20, hostile)], { summary: `${text}\n${'@a '.repeat(40_000)}` });
    const { inline, comments, quickActions } = await seen();
    const written = [...inline.slice(1), ...comments].map(({ body }) => body);
    expect(written).toHaveLength(2);
    for (const body of written) {
      expect(body.replace(/`[^`\n]+`/g, '')).not.toMatch(/@a|#12/);
      expect(body).not.toMatch(/fixes #12|Closes https|^\/(close|approve)/m);
    }
    // Defusing would alter the code that a suggestion commits, so GitLab is only shown it.
    expect(written[0].includes('```suggestion')).toBe(kind === 'github');
    expect(quickActions).toEqual([]);
    expect(await post([remark('seen', 9)])).toMatchObject({ commented: ['seen'] });
  });
});

test('GitLab: a merge request whose diff is not ready is asked for again later', async () => {
  const { host, pull } = await setUp('gitlab', { preparing: true });
  await expect(host.readPull(pull.number)).rejects.toThrow(RetryLaterError);
});

test("a checkout's upstream wins over its origin, and a token goes only to its own host", async () => {
  repo.git('remote', 'add', 'origin', 'git@github.com:visitor/shop.git');
  repo.git('remote', 'add', 'upstream', 'git@github.com:acme/shop.git');
  const open = (target) => forgeOfPull({ repo: repo.dir }, target, { GITHUB_TOKEN: 'token' });
  expect((await open('#1')).gitUrl).toBe('https://github.com/acme/shop.git');
  await expect(open('https://example.com/acme/shop/pull/1')).rejects.toThrow(/Cannot reach the pull requests/);
});
