import { describe, expect, test } from 'vitest';
import { RetryLaterError } from '../../../src/domain/errors.ts';
import { ensureComment } from '../../../src/integrations/forge/comments.ts';
import { VENDORS } from '../../../src/integrations/registry.ts';
import { FORGE_STAND_INS } from '../../support/forges.ts';
import { gitIn } from '../../support/repo.ts';
import { PAGE } from '../../support/routes.ts';
import { BRANCH, connect, REQUEST, withRepository } from './set-up.ts';

const HOSTED = Object.keys(VENDORS).filter((kind) => VENDORS[kind].forge);
const firstLines = (comments) => comments.map(({ body }) => body.split('\n')[0]);

test('every forge in the registry has a server in test/support/forges.ts', () => {
  expect(Object.keys(FORGE_STAND_INS).sort()).toEqual(HOSTED.toSorted());
});

// Concurrent, since a real server spends much of each test waiting on its own queues.
describe.concurrent.each([...HOSTED, 'local'])('%s', (kind) => {
  async function pushed() {
    const site = await withRepository(kind);
    const head = await site.commit();
    await site.forge.ensureBranch(site.mirror, BRANCH, head);
    return { ...site, head };
  }

  test('it never forces, and never writes to the default branch', async () => {
    const { bare, service, forge, mirror, commit, head } = await pushed();
    await forge.ensureBranch(mirror, BRANCH, head);
    await expect(forge.ensureBranch(mirror, BRANCH, await commit('Another'))).rejects.toThrow(/holds other work/);
    await expect(forge.ensureBranch(mirror, 'main', head)).rejects.toThrow(/default branch/);
    await expect(forge.ensureBranch(mirror, 'a:main', head)).rejects.toThrow(/not a valid branch name/);
    expect([await forge.fetchBranch(mirror, BRANCH), await forge.fetchBranch(mirror, 'none')]).toEqual([head, null]);
    const log = ['log', '--format=%s', 'main'];
    expect(service ? service.inRepository(...log) : gitIn(bare, ...log)).toBe('First');
  });

  test.each([false, true])(
    'a pull request is opened once, found, listed and seen to merge (draft: %s)',
    async (draft) => {
      const { bare, service, forge, mirror, head } = await pushed();
      expect([await forge.findPullRequest(BRANCH), await forge.pullRequestStatus(mirror, BRANCH)]).toEqual([
        null,
        null,
      ]);
      const pull = await forge.ensurePullRequest({ ...REQUEST, draft });
      expect(pull).toMatchObject({ state: 'open', draft, head, headBranch: BRANCH, fork: false });
      expect(pull.title).toContain('fix: totals');
      expect(pull.description).toMatch(/Body\.\n\n<!-- warroom:inc-1 -->$/);
      expect(await forge.ensurePullRequest({ ...REQUEST, draft })).toEqual(pull);
      expect(await forge.findPullRequest(BRANCH)).toEqual(pull);
      expect([await forge.listOpenPullRequests('warroom/'), await forge.listOpenPullRequests('x/')]).toEqual([
        [pull],
        [],
      ]);
      expect(await forge.pullRequestStatus(mirror, BRANCH)).toMatchObject({
        ...pull,
        checks: 'none',
        changesRequested: [],
      });

      if (service) await service.change(pull, { state: 'merged' });
      else gitIn(bare, 'fetch', '-q', mirror.dir, `${BRANCH}:main`);
      expect((await forge.pullRequestStatus(mirror, BRANCH)).state).toBe('merged');
      expect(await forge.listOpenPullRequests('warroom/')).toEqual([]);
    },
  );

  test('each key has one comment, rewritten in place, and a marker that our own text quotes is none', async () => {
    const { forge } = await pushed();
    const quoting = (word) => `${word}\n\n<!-- warroom:a -->\n\n---\n\nQuoted\n\n<!-- warroom:b -->\n\n---\n\nEnd`;
    const pull = await forge.ensurePullRequest({ ...REQUEST, body: quoting('Body') });
    const url = await ensureComment(forge, pull, 'a', quoting('First'));
    await ensureComment(forge, pull, 'b', 'Second');
    await ensureComment(forge, pull, 'b', 'Second');
    expect(firstLines(await forge.ownComments(pull))).toEqual(['First', 'Second']);
    expect(await ensureComment(forge, pull, 'a', 'Later')).toBe(url);
    expect(firstLines(await forge.ownComments(pull))).toEqual(['Later', 'Second']);
  });

  test('a comment as 0.1.0 wrote it is found', async () => {
    const { forge } = await pushed();
    const pull = await forge.ensurePullRequest(REQUEST);
    await forge.writeComment(pull, 'Pushed.\n\n<!-- warroom:inc-1-revision-2 -->\n');
    await ensureComment(forge, pull, 'inc-1-revision-2', 'Pushed.');
    expect(await forge.ownComments(pull)).toHaveLength(1);
  });
});

describe.concurrent.each(HOSTED)('%s, as a service', (kind) => {
  test('two tries at once open one pull request, and a list that lags is waited for', async () => {
    const { service, forge } = await connect(kind);
    const [first, second] = await Promise.all([forge.ensurePullRequest(REQUEST), forge.ensurePullRequest(REQUEST)]);
    expect(await forge.listOpenPullRequests('')).toEqual([first]);
    service.fail(/^GET/, { body: [] });
    expect([second, await forge.ensurePullRequest(REQUEST)]).toEqual([first, first]);
    service.fail(/^GET/, { body: [] }, { times: Infinity });
    await expect(forge.ensurePullRequest(REQUEST)).rejects.toThrow(RetryLaterError);
    expect(await service.seen(first)).toMatchObject({ url: first.url, base: 'main', state: 'open' });
  });

  test.each(['drop', { status: 502 }])('a write whose answer is lost (%j) is not repeated', async (reply) => {
    const { service, forge } = await connect(kind);
    const twice = async (ensure) => {
      service.fail(/^POST/, reply, { after: true });
      await expect(ensure()).rejects.toThrow(RetryLaterError);
      return ensure();
    };
    const pull = await twice(() => forge.ensurePullRequest(REQUEST));
    for (let count = 0; count < PAGE; count++) await service.say(pull, { author: 'visitor', body: 'Chatter.' });
    await twice(() => ensureComment(forge, pull, 'round-1', 'Pushed.\n/merge'));
    expect(service.requests.filter((line) => line.startsWith('POST'))).toHaveLength(2);
    const { comments, quickActions } = await service.seen(pull);
    expect([firstLines(comments.slice(PAGE)), quickActions]).toEqual([['Pushed.'], []]);
  });

  test.each(['closed', 'merged'])(
    'a %s pull request is not opened again, unless for another incident',
    async (state) => {
      const { service, forge } = await connect(kind);
      const pull = await forge.ensurePullRequest({ ...REQUEST, body: 'It quotes <!-- warroom:inc-2 -->' });
      await service.change(pull, { state });
      await service.change(pull, { description: `${pull.description}\n\nA person adds a line.` });
      expect(await forge.ensurePullRequest(REQUEST)).toMatchObject({ url: pull.url, state });
      expect(await forge.pullRequestStatus(null, BRANCH)).toMatchObject({ state, checks: 'none' });
      expect(await forge.ensurePullRequest({ ...REQUEST, marker: 'inc-2' })).toMatchObject({
        number: 2,
        state: 'open',
      });
    },
  );

  test("another's copy of a marker stops no pull request and no comment", async () => {
    const { service, forge } = await connect(kind);
    await service.open({
      branch: BRANCH,
      author: 'maintainer',
      state: 'closed',
      description: '<!-- warroom:inc-1 -->',
    });
    const pull = await forge.ensurePullRequest(REQUEST);
    expect(pull).toMatchObject({ number: 2, state: 'open' });
    await service.say(pull, { author: 'visitor', body: 'Copied.\n\n<!-- warroom:round-1 -->' });
    await ensureComment(forge, pull, 'round-1', 'Pushed.');
    expect(firstLines((await service.seen(pull)).comments)).toEqual(['Copied.', 'Pushed.']);
  });

  test("open pull requests are listed to the end, and a fork's are not ours", async () => {
    const { service, forge } = await connect(kind);
    const ours = await forge.ensurePullRequest(REQUEST);
    for (let count = 0; count < PAGE; count++) await service.open({ branch: BRANCH + (count || ''), fork: true });
    expect([await forge.listOpenPullRequests('warroom/'), await forge.findPullRequest(BRANCH)]).toEqual([[ours], ours]);
  });

  test.each([401, 403])('%i is final and names the token', async (status) => {
    const { service, forge } = await connect(kind);
    service.fail(/^POST/, { status, body: { message: 'No.' } });
    const message = expect.stringContaining(VENDORS[kind].forge.tokenVariable);
    await expect(forge.ensurePullRequest(REQUEST)).rejects.toMatchObject({ name: 'UsageError', message });
  });

  test('a rate limit is waited for', async () => {
    const { service, forge } = await connect(kind);
    service.fail(/^POST/, { status: 429, headers: { 'retry-after': '9' } });
    await expect(forge.ensurePullRequest(REQUEST)).rejects.toMatchObject({ retryAfterMs: 9000 });
  });
});
