import { afterAll, expect, test } from 'vitest';
import { Toolbox } from '../../../src/agent/tools/toolbox.ts';
import { SideBySide } from '../../../src/evidence/side-by-side.ts';
import { diffTrees } from '../../../src/workspace/git/trees.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

const toolbox = new Toolbox({});
const repo = createRepo(scratch());
const old = repo.commit('One', { 'rate.sh': 'echo 1\n' });
const head = repo.commit('Two', { 'rate.sh': 'echo 2\n' });
const workspaces = await createWorkspaces(scratch(), repo.dir);
const patch = await diffTrees(workspaces.mirror, head, old);
const sandbox = new SideBySide(workspaces, [
  { label: 'base', commit: head },
  { label: 'change', commit: head, patch },
  { label: 'old', commit: old },
]);
afterAll(() => Promise.all([toolbox.close(), sandbox.close(), workspaces.sandbox.close()]));

function call(input) {
  const compare = async (check) => {
    await sandbox.refuseOverwrites(check);
    return { number: 1, check, runs: await sandbox.run(check) };
  };
  const context = { project: workspaces.project, compare, signal: new AbortController().signal };
  const request = { id: 'call', name: 'run_side_by_side', input: { purpose: 'Try it', ...input } };
  return toolbox.call({ tools: ['run_side_by_side'], mcpServers: {} }, request, context);
}

test('one command runs on each side, equal results are folded, and nothing lasts', async () => {
  const files = [{ path: './try.sh', content: 'sh rate.sh; pwd; echo "echo 9" > rate.sh; touch left' }];
  const first = await call({ command: 'sh try.sh | head -1', files });
  expect(first.text).toBe('Run 1\n== base: exit code 0\n2\n== change, old: exit code 0\n1');

  const second = await call({ command: 'ls; sh rate.sh; pwd' });
  expect(second.text).toMatch(
    /^Run 1\n== base: exit code 0\nrate.sh\n2\n.*\n== change, old: exit code 0\nrate.sh\n1\n/,
  );
});

test.each([
  ['rate.sh', 'would replace a file of the base'],
  ['rate.sh/inner', 'would replace a file of the base'],
  ['../outside.sh', 'outside'],
  ['.', 'names no file'],
])('the scratch file %s is refused', async (path, message) => {
  const result = await call({ command: 'true', files: [{ path, content: '' }] });
  expect(result).toEqual({ isError: true, text: expect.stringContaining(message) });
});
