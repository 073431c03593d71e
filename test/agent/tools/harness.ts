import { afterAll } from 'vitest';
import { Toolbox } from '../../../src/agent/tools/toolbox.ts';
import { INSTRUMENT_TOOLS, READ_TOOLS, WORKSPACE_TOOLS } from '../../../src/domain/agent.ts';
import { createLab } from '../../support/lab.ts';
import { scratch } from '../../support/scratch.ts';

export const EVERYTHING = { tools: [...READ_TOOLS, ...WORKSPACE_TOOLS, ...INSTRUMENT_TOOLS], mcpServers: {} };

const closers = [];
afterAll(() => Promise.all(closers.map((close) => close())));

/** A toolbox with an agent's context on `repo`. `ok` and `refused` return the text of a call that must end that way. */
export async function openToolbox(
  repo,
  { env = {}, project = {}, base, limits, sandbox = 'off', grant = EVERYTHING } = {},
) {
  const lab = await createLab(scratch(), repo.dir, project, sandbox);
  const commit = await lab.mirror.resolve(base);
  const bench = await lab.openBench();
  await bench.checkout(commit);
  const saved = [];
  const wikiDir = scratch();
  const context = {
    project: lab.project,
    mirror: lab.mirror,
    base: commit,
    bench: async () => bench,
    wikiDir: () => wikiDir,
    artifacts: { save: async (text) => `a${saved.push(text)}`, read: async (id) => saved[id.slice(1) - 1] ?? null },
    signal: new AbortController().signal,
  };
  const toolbox = new Toolbox(env, limits);
  closers.push(
    () => toolbox.close(),
    () => lab.sandbox.close(),
  );
  const call = (name, input, changes) => toolbox.call(grant, { id: 'call', name, input }, { ...context, ...changes });
  const expecting = (isError) => async (name, input) => {
    const result = await call(name, input);
    if (result.isError !== isError) throw new Error(`${name} ${JSON.stringify(input)} gave ${JSON.stringify(result)}`);
    return result.text;
  };
  const list = () => toolbox.list(grant, lab.project);
  return {
    toolbox,
    context,
    saved,
    root: bench.workspace.root,
    call,
    list,
    ok: expecting(false),
    refused: expecting(true),
  };
}
