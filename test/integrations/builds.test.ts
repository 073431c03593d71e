import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { endOfLog, plainLog } from '../../src/integrations/forge/job-log.ts';
import { connectForge } from '../../src/integrations/project-forge.ts';
import { startStandIn } from '../support/stand-in.ts';

const SHA = 'a'.repeat(40);
const text = (log) => ({ headers: { 'content-type': 'text/plain' }, body: Buffer.from(log) });

async function serve(route) {
  const server = await startStandIn(route);
  onTestFinished(server.close);
  return server;
}
const answering = (answers) =>
  serve(({ url }) => Object.entries(answers).find(([end]) => url.pathname.endsWith(end))?.[1] ?? { status: 404 });

test("GitHub's builds are the repository's own, and a log's store gets no token", async () => {
  const tokens = [];
  const lines = [...Array(30_000).fill('noise'), '\x1b[31mnot ok\x1b[0m', '##[error]Exit code 1.', 'Cleaning up'];
  const files = await serve(({ headers }) => {
    tokens.push(headers.authorization);
    return text(lines.map((line) => `2026-01-01T00:00:00.1234567Z ${line}\r\n`).join(''));
  });
  const own = { workflow_id: 7, event: 'push', head_sha: SHA, head_repository: { full_name: 'Acme/shop' } };
  const runs = [
    { ...own, id: 5, conclusion: 'failure', head_repository: { full_name: 'fork/shop' } },
    { ...own, id: 4, conclusion: 'failure', event: 'pull_request_target' },
    { ...own, id: 3, conclusion: 'cancelled' },
    { ...own, id: 2, conclusion: 'timed_out' },
    { ...own, id: 1, conclusion: 'success' },
  ];
  const jobs = ['success', 'failure', 'failure'].map((conclusion, id) => ({ id, name: `job ${id}`, conclusion }));
  const api = await answering({
    '/workflows/7/runs': { body: { workflow_runs: runs } },
    '/runs/2/jobs': { body: { total_count: 3, jobs } },
    '/jobs/1/logs': { status: 302, headers: { location: files.url } },
    '/jobs/2/logs': { status: 410 },
    [`/commits/${SHA}/pulls`]: { body: [{ number: 8 }, { number: 9, merged_at: 'x', user: { login: 'ada' } }] },
  });
  const { builds } = await connectForge({ github: 'acme/shop' }, { GITHUB_TOKEN: 't', GITHUB_API_URL: api.url });

  expect(await builds.recent('main', '7')).toMatchObject([
    { id: 2, passed: false },
    { id: 1, passed: true },
  ]);
  const [{ log }, expired] = await builds.failedJobs(2);
  expect(log).toMatch(/^noise\n[\s\S]*\nnot ok\n##\[error\]Exit code 1\.$/);
  expect(log.length).toBeLessThan(100_000);
  expect([tokens, expired.log]).toEqual([[undefined], '']);
  expect(await builds.pullRequestOf(SHA)).toMatchObject({ number: 9, author: 'ada' });
  expect(await builds.pullRequestOf('b'.repeat(40))).toBeNull();
});

test("GitLab's builds leave out merge requests, schedules and jobs that may fail", async () => {
  const sources = ['push', 'merge_request_event', 'schedule', 'web'];
  const api = await answering({
    '/pipelines': { body: sources.map((source, id) => ({ id, source, sha: SHA, status: 'failed' })) },
    '/pipelines/3/jobs': { body: [1, 2].map((id) => ({ id, status: 'failed', allow_failure: id === 1 })) },
    '/acme%2Fshop/jobs/2/trace': text('section_start:1:step_script\r\x1b[0KFAILED\n'),
    '/merge_requests': { body: [{ iid: 4, state: 'merged', author: { username: 'ada' } }] },
  });
  const env = { GITLAB_TOKEN: 't', GITLAB_API_URL: `${api.url}/api/v4` };
  const { builds } = await connectForge({ gitlab: 'acme/shop' }, env);

  expect((await builds.recent('main', 'pipeline')).map(({ id }) => id)).toEqual([0, 3]);
  expect(await builds.failedJobs(3)).toMatchObject([{ log: 'FAILED' }]);
  expect(await builds.pullRequestOf(SHA)).toMatchObject({ number: 4, author: 'ada' });
});

test('the end of any log fits its limit and has no escapes', () => {
  const property = fc.property(fc.string({ unit: 'binary-ascii' }), fc.integer({ min: 1, max: 9 }), (raw, limit) => {
    const end = endOfLog(plainLog(raw), limit);
    expect(end.length).toBeLessThanOrEqual(limit);
    expect(plainLog(raw).endsWith(end) && !end.includes('\x1b')).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});
