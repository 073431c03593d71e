import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { followBuild } from '../../../src/intake/builds/follow-build.ts';
import { startBackend } from '../../support/backend.ts';
import { deliver } from '../../support/webhooks.ts';

const sha = (number) => String(number).padStart(40, '0');
const build = (id, commit, passed, pipeline = 'ci') => ({ id, pipeline, name: pipeline, commit: sha(commit), passed });
const TOKEN = `ghp_${'a1B2'.repeat(9)}`;

/** A real store, and a forge whose `history` a test adds to. */
async function site(names = ['shop']) {
  const projects = Object.fromEntries(names.map((name) => [name, { repo: `https://example.com/${name}.git` }]));
  const { services } = await startBackend({ projects });
  const history = [];
  const builds = {
    recent: async (_, pipeline) => history.filter((one) => one.pipeline === pipeline),
    failedJobs: async () => [{ name: 'test', log: `${'noise\n'.repeat(9000)}${TOKEN}\n\`\`\`\nnot ok` }],
  };
  services.projects.forge = async () => ({ builds });
  const workflows = { start: vi.fn(), cancel: vi.fn() };
  const tell = (one, project = 'shop') => followBuild({ services, workflows }, { project, branch: 'main', build: one });
  const finish = (one) => history.push(one) && tell(one);
  return { services, history, workflows, tell, finish };
}

test('a breakage is one incident, which stands down once all its pipelines are green', async () => {
  const { services, workflows, finish, tell } = await site();
  await finish(build(1, 1, true));
  await finish(build(2, 2, false));
  await finish(build(3, 2, false, 'lint'));
  await finish(build(4, 3, false));
  expect(workflows.start).toHaveBeenCalledTimes(1);
  const [, workflowId, request] = workflows.start.mock.calls[0];
  expect(request).toMatchObject({ fromTests: true, via: 'build', rev: sha(2), good: sha(1) });
  expect(request.complaint).toMatch(/'''\nnot ok\n```$/);
  expect(request.complaint).not.toContain(TOKEN);
  expect(request.complaint.length).toBeLessThan(7000);

  await finish(build(5, 4, true));
  expect(workflows.cancel).not.toHaveBeenCalled();
  await finish(build(6, 4, true, 'lint'));
  expect(workflows.cancel.mock.calls).toEqual([[workflowId]]);
  expect(await services.store.records.latest(request.id, 'stood-down')).toContain('passed');

  await tell(build(2, 2, false));
  expect(workflows.start).toHaveBeenCalledTimes(1);
  await finish(build(7, 5, false));
  expect(workflows.start.mock.calls[1][2]).toMatchObject({ rev: sha(5), good: sha(4) });
});

test('a pipeline that has long been red hides no breakage, and a failed start is made up for', async () => {
  const { workflows, finish, tell } = await site();
  await finish(build(1, 1, false, 'deploy'));
  await finish(build(2, 2, true));
  workflows.start.mockRejectedValueOnce(new Error('Down'));
  await expect(finish(build(3, 3, false))).rejects.toThrow('Down');
  await tell(build(3, 3, false));
  const [first, second, third] = workflows.start.mock.calls.map(([, id]) => id);
  expect([first === second, second === third]).toEqual([false, true]);
});

test('a late green delivery ends nothing while the red build runs again', async () => {
  const { history, workflows, finish, tell } = await site();
  await finish(build(1, 1, true));
  await finish(build(2, 2, false));
  history.pop();
  await tell(build(1, 1, true));
  expect(workflows.cancel).not.toHaveBeenCalled();
  await finish(build(2, 2, true));
  expect(workflows.cancel).toHaveBeenCalledTimes(1);
});

test('in whatever order the red builds of one breakage end and arrive, there is one incident', async () => {
  const names = Array.from({ length: 20 }, (_, index) => `p${index}`);
  const { history, workflows, tell } = await site(names);
  const greens = [build(1, 1, true), build(2, 1, true, 'lint')];
  const reds = [3, 4, 5, 6].map((id) => build(id, Math.ceil(id / 2), false, id % 2 ? 'ci' : 'lint'));
  const orders = fc.sample(fc.shuffledSubarray([...greens, ...reds], { minLength: 6 }), { seed: 1, numRuns: 20 });
  for (const [index, order] of orders.entries()) {
    history.splice(0, history.length, ...greens);
    for (const one of order) {
      if (!one.passed) history.push(one);
      await tell(one, names[index]);
    }
  }
  expect(workflows.start.mock.calls.map(([, , { project }]) => project)).toEqual(names);
  expect(workflows.cancel).not.toHaveBeenCalled();
});

test("only the default branch's own builds are taken, and only where the project says so", async () => {
  const { url, actions } = await startBackend({
    projects: {
      shop: { repo: 'https://github.com/octo-org/octo-repo', redBuilds: ['CI'] },
      store: { repo: 'https://gitlab.com/acme/store', redBuilds: true },
      off: { repo: 'https://gitlab.com/acme/off' },
    },
  });
  const { examples } = createRequire(import.meta.url)('@octokit/webhooks-examples').find(
    ({ name }) => name === 'workflow_run',
  );
  const example = examples.find(({ workflow_run }) => workflow_run.conclusion === 'success');
  const github = (change) => {
    const workflow_run = { ...example.workflow_run, name: 'CI', conclusion: 'failure', ...change };
    return deliver(url, 'github', { ...example, workflow_run }, { type: 'workflow_run' });
  };
  const gitlab = (change, name = 'acme/store') =>
    deliver(url, 'gitlab', {
      object_kind: 'pipeline',
      project: { path_with_namespace: name, default_branch: 'main', web_url: `https://gitlab.com/${name}` },
      object_attributes: { id: 3, ref: 'main', tag: false, sha: sha(1), source: 'push', status: 'failed', ...change },
    });

  const refused = await Promise.all([
    ...[{ event: 'pull_request' }, { head_repository: { full_name: 'fork/x' } }, { head_branch: 'x' }].map(github),
    ...[{ name: 'Deploy' }, { conclusion: 'cancelled' }].map(github),
    ...[{ source: 'merge_request_event' }, { tag: true }, { ref: 'x' }, { status: 'running' }].map((one) =>
      gitlab(one),
    ),
    gitlab({}, 'acme/off'),
  ]);
  expect(new Set(refused.map(({ outcome }) => outcome))).toEqual(new Set(['ignored']));
  await github({});
  await gitlab({});
  expect((await github({})).outcome).toBe('duplicate');
  expect((await actions()).map(({ project, build }) => [project, build.passed]).sort()).toEqual([
    ['shop', false],
    ['store', false],
  ]);
});
