import { afterAll } from 'vitest';
import { Toolbox } from '../../../src/agent/tools/toolbox.ts';
import { PROJECT_TOOLS, READ_TOOLS, WORKSPACE_TOOLS } from '../../../src/domain/agent.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

export const EVERYTHING = { tools: [...READ_TOOLS, ...WORKSPACE_TOOLS, ...PROJECT_TOOLS], mcpServers: {} };

const closers = [];
afterAll(() => Promise.all(closers.map((close) => close())));

/** A toolbox with an agent's context on `repo`. `ok` and `refused` return the text of a call that must end that way. */
export async function openToolbox(
  repo,
  { env = {}, project = {}, base, limits, sandbox = 'off', grant = EVERYTHING } = {},
) {
  const workspaces = await createWorkspaces(scratch(), repo.dir, project, sandbox);
  const commit = await workspaces.mirror.resolve(base);
  const workspace = await workspaces.open();
  await workspace.checkout(commit);
  const saved = [];
  const wikiDir = scratch();
  const context = {
    project: workspaces.project,
    mirror: workspaces.mirror,
    base: commit,
    workspace: async () => workspace,
    wikiDir: () => wikiDir,
    artifacts: { save: async (text) => `a${saved.push(text)}`, read: async (id) => saved[id.slice(1) - 1] ?? null },
    signal: new AbortController().signal,
  };
  const toolbox = new Toolbox(env, limits);
  closers.push(
    () => toolbox.close(),
    () => workspaces.sandbox.close(),
  );
  const call = (name, input, changes) => toolbox.call(grant, { id: 'call', name, input }, { ...context, ...changes });
  const expecting = (isError) => async (name, input) => {
    const result = await call(name, input);
    if (result.isError !== isError) throw new Error(`${name} ${JSON.stringify(input)} gave ${JSON.stringify(result)}`);
    return result.text;
  };
  const list = () => toolbox.list(grant, workspaces.project);
  return {
    toolbox,
    context,
    saved,
    root: workspace.workTree.root,
    call,
    list,
    ok: expecting(false),
    refused: expecting(true),
  };
}
