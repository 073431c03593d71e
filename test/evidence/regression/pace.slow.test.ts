import { describe, expect, it } from 'vitest';
import { lanesFor, repeatsSideBySide } from '../../../src/evidence/regression/lanes.ts';
import { progressListener, Status, withProgress } from '../../../src/workspace/progress.ts';
import { investigate, jsonMemo, watchedWorkspaces } from '../../support/regression.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const prints = (value) => ({ 'app.sh': `echo ${value}\n` });
const COMPILED = { 'CMakeLists.txt': '' };

function history(...steps) {
  const repo = createRepo(scratch());
  return { ...repo, shas: steps.map((files, at) => repo.commit(`Step ${at}`, { step: `${at}`, ...files })) };
}

/** The report, with the folders that runs were made in and the phases that they were shown under. */
async function watched(dir, request) {
  const workspaces = await watchedWorkspaces(dir);
  const { run } = workspaces.sandbox;
  const status = new Status();
  const [folders, phases] = [new Set(), []];
  workspaces.sandbox.run = (sandboxRequest) => {
    folders.add(sandboxRequest.cwd);
    phases.push(status.phase);
    return run(sandboxRequest);
  };
  const report = await withProgress(progressListener(), () => investigate(workspaces, request), status);
  return { report, folders, phases };
}

/** A memo by which each trial seems to have taken `ms`. */
function memoTaking(ms) {
  const memo = jsonMemo();
  const remember = async (key, compute) => {
    const known = await memo.remember(key, compute);
    return key.startsWith('regression:run:') ? { ...known, value: { ...known.value, ms } } : known;
  };
  return { remember };
}

it('runs the checks of a script in two workspaces, and leaves none out', async () => {
  const { dir, shas } = history(prints(42), {}, prints(41), {});
  const { report, folders } = await watched(dir, { good: shas[0] });
  expect(report).toMatchObject({ culprit: { sha: shas[2] }, good: shas[0], bisectRuns: 2 });
  // On the base, the good commit, bisecting, confirming and the reversal.
  expect(report.reproRuns).toBe(4 + 1 + 2 + 2 + 1);
  expect(folders.size).toBe(2);
});

it.each([
  ['a script', {}, 0, true],
  ['a slow set-up', {}, 5000, false],
  ['a service of its own for each run', { services: { db: 'postgres' } }, 0, true],
  ['a service that runs would share', { services: { db: { port: 5432 } } }, 0, false],
  ['a compiled package', { dir: 'tool' }, 0, false],
])('decides whether to repeat side by side for %s', async (_, project, setUpMs, expected) => {
  const mirror = { entries: async () => [{ path: 'app.sh' }, { path: 'tool/go.mod' }] };
  const lanes = await lanesFor({ mirror, project, sandbox: { missing: null } }, 'base');
  expect(repeatsSideBySide(lanes, { setUpMs, runMs: 100 })).toBe(expected);
});

describe('a compiled project', () => {
  const { dir, shas } = history({ ...COMPILED, 'app.sh': 'no-such-tool\n' }, prints(42), {}, prints(41), {}, {});

  it('keeps to one workspace, spares the good commit once a later one passes, and shows each phase', async () => {
    const { report, folders, phases } = await watched(dir, { good: shas[1] });
    expect(report).toMatchObject({ culprit: { sha: shas[3] }, good: shas[2] });
    expect(report.probes.map(({ commit }) => commit)).not.toContain(shas[1]);
    expect(folders.size).toBe(1);
    expect(phases.slice(3, 5)).toEqual([
      'Running the reproduction on the base: 3 of 4 runs done',
      expect.stringMatching(/^Bisecting 4 commits: 0 trials done, about \d left$/),
    ]);
    expect(phases.filter((phase) => phase.startsWith('Confirming'))).toHaveLength(2);
    expect(phases.at(-1)).toMatch(/^Looking for a reversal: 0 tried/);
  });

  it('does not take a good commit on trust when no later one passes', async () => {
    const { report } = await watched(dir, { good: shas[3] });
    expect(report).toMatchObject({ culprit: { sha: shas[3] }, summary: expect.stringContaining('has the bug too') });
  });
});

describe('slow trials that bring nothing', () => {
  it('end the search for a good commit, which says so', async () => {
    const { dir } = history(prints(41), ...Array(24).fill({}));
    const report = await investigate(await watchedWorkspaces(dir), {}, { memo: memoTaking(20_000) });
    expect(report.outcome).toBe('never-worked');
    expect(report.probes.length).toBeLessThan(14);
    expect(report.summary).toMatch(/stopped early.* 6 trials in a row, which took 2 min 0 s.*limits\.bisectMinutes/);
  });

  it('end the search for a reversal, and the culprit is still named', async () => {
    const modules = (text) =>
      Object.fromEntries(Array.from({ length: 14 }, (_, at) => [`lib/${at}.sh`, `x=${text}\n`]));
    // A later commit adds a second cause, so that no reversal of the first can pass.
    const start = { 'app.sh': '. ./lib/3.sh; echo $x\n', ...modules(42) };
    const { dir, shas } = history(start, modules(41), prints(41));
    const report = await investigate(await watchedWorkspaces(dir), { good: shas[0] }, { memo: memoTaking(20_000) });
    expect(report).toMatchObject({ culprit: { sha: shas[1] }, revert: null });
    expect(report.summary).toMatch(/reversal stopped early: none passed in 10 trials.*limits\.bisectMinutes/);
  });
});
