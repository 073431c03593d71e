import { investigateRegression } from '../../src/evidence/regression/investigate-regression.ts';
import { applyPatch } from '../../src/workspace/git/trees.ts';
import { scratch } from './scratch.ts';
import { createWorkspaces } from './workspaces.ts';

/** A memo that keeps JSON, as the store does. */
export function jsonMemo() {
  const values = new Map();
  const remember = async (key, compute) => {
    if (!values.has(key)) values.set(key, JSON.stringify(await compute()));
    return JSON.parse(values.get(key));
  };
  return { values, remember };
}

/** A lab on `dir` whose `commands` lists every line that the real sandbox has finished running. */
export async function watchedWorkspaces(dir, settings = {}) {
  const workspaces = await createWorkspaces(scratch(), dir, settings);
  const commands = [];
  const run = workspaces.sandbox.run.bind(workspaces.sandbox);
  workspaces.sandbox.run = async (request) => {
    const result = await run(request);
    // A run of the tests starts by loading a file whose path is new each time.
    commands.push(request.command.line.replace(/^\. '[^']*\/prelude'; /, ''));
    return result;
  };
  return Object.assign(workspaces, { commands });
}

/** Investigates the default branch. By default the bug is that `sh app.sh` does not print 42. */
export async function investigate(
  workspaces,
  { command = 'out=$(sh app.sh) && test "$out" = 42', files = [], ...request } = {},
  context = {},
) {
  const defaults = { good: null, complaint: 'The answer is wrong.', suspects: [], timeLimitMs: 170_000 };
  const reproduction = { kind: 'command', author: 'operator', command, files };
  const base = await workspaces.mirror.resolve();
  return investigateRegression(
    workspaces,
    { ...defaults, base, reproduction, ...request },
    { memo: jsonMemo(), report() {}, ...context },
  );
}

/** The lines that the report's reversal removes and adds, once it is seen to apply. */
export async function reversedLines(workspaces, { revert }) {
  const applied = await applyPatch(workspaces.mirror, await workspaces.mirror.resolve(), revert.patch);
  if (!applied.ok) throw new Error(applied.reason);
  return revert.patch.split('\n').filter((line) => /^[+-]/.test(line) && !line.startsWith('--- '));
}
