import { expect, test } from 'vitest';
import { investigate, jsonMemo, watchedWorkspaces } from '../../support/regression.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const repo = createRepo(scratch());
const SUITE = `echo 'TAP version 13'; echo 1..2; echo 'ok 1 - starts'
if test "$(sh app.sh)" = 41; then echo 'ok 2 - answer'; else echo 'not ok 2 - answer'; exit 1; fi`;
const good = repo.commit('Start', { 'app.sh': 'echo 42\n' });
const edits = (from) => [0, 1, 2].map((n) => repo.commit(`Edit ${from + n}`, { notes: `${from + n}\n` }));
const [innocent, , parent] = edits(0);
const culprit = repo.commit('Round down', { 'app.sh': 'echo 41\n' });
edits(3);
const workspaces = await watchedWorkspaces(repo.dir, { test: SUITE });
const tried = ({ probes }) => probes.slice(1).map(({ commit }) => commit);

test('a named commit is tried first, a stop keeps the culprit, and a resumed search names the broken tests', async () => {
  const [memo, stop, heard] = [jsonMemo(), new AbortController(), []];
  const namedCommits = async () => [culprit];
  const foundCulprit = async (report) => heard.push(report) && stop.abort('A fix is proven.');
  const stopped = await investigate(workspaces, {}, { memo, namedCommits, foundCulprit, stop: stop.signal });
  expect(tried(stopped)).toEqual([culprit, parent]);
  expect([...heard, stopped]).toMatchObject(Array(2).fill({ culprit: { sha: culprit }, revert: null }));
  expect(stopped.summary).toMatch(/reversal was stopped\. A fix is proven\.$/);
  expect(workspaces.commands).not.toContain(SUITE);

  const resumed = await investigate(workspaces, {}, { memo, namedCommits });
  expect(resumed.revert.brokenTests).toEqual(['answer']);
});

test('a wrong name changes the order of the runs, and not the answer', async () => {
  const stop = new AbortController();
  const namedCommits = async () => ['f'.repeat(40), innocent];
  const context = { namedCommits, foundCulprit: async () => stop.abort('Enough.'), stop: stop.signal };
  const report = await investigate(workspaces, { good }, context);
  expect(tried(report).slice(0, 2)).toEqual([good, innocent]);
  expect(report.culprit.sha).toBe(culprit);
});
