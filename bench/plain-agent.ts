import { mkdtemp, readFile, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command } from 'commander';
import { LEFTOVERS } from '../src/agent/loop/workspace-cache.ts';
import { askModel } from '../src/agent/models/ask-model.ts';
import { chooseModel } from '../src/agent/models/choose-model.ts';
import { loadSettings, type Settings } from '../src/config/settings.ts';
import type { CaseResult, EvalCase } from '../src/domain/eval/eval.ts';
import { excerpt, shortSha } from '../src/domain/text.ts';
import type { Message, ToolSpec } from '../src/domain/transcript.ts';
import { gradeFix } from '../src/incident/eval/grade-fix.ts';
import { isRecord } from '../src/text/is-record.ts';
import { git } from '../src/workspace/git/git.ts';
import { diffTrees } from '../src/workspace/git/trees.ts';
import { createSandbox } from '../src/workspace/sandbox/create-sandbox.ts';
import type { Workspace } from '../src/workspace/workspace.ts';
import { type BenchOptions, MissingInputError, type Row } from './support/benchmark.ts';
import { openWorkspaces } from './support/open-workspaces.ts';

/** What is read of the output of `warroom eval --json`. */
interface EvalJson {
  mined: EvalCase[];
  cases: (CaseResult & { commit: string; model: string })[];
}

const TOKEN_TARGET = 1.5;
const MOST_TURNS = 60;
const OUTPUT_LIMIT = 16_000;
const SYSTEM =
  'You are a software engineer. Fix the reported bug in the repository that your shell starts in, and check your fix. Its dependencies are installed, and there is no network. When you are done, answer without calling a tool.';
const SHELL: ToolSpec = {
  name: 'shell',
  description: "Runs a command with sh at the repository's root. Changes to files stay.",
  inputSchema: { type: 'object', properties: { command: { type: 'string' } }, required: ['command'] },
  readOnly: false,
};

/** Lets the model work until it calls no tool, and returns the tokens that it used. */
async function converse(settings: Settings, model: string, bug: EvalCase, workspace: Workspace): Promise<number> {
  const messages: Message[] = [{ role: 'user', text: `${bug.complaint}\n\nThe tests run with: ${bug.test}` }];
  const { modelCallSeconds: timeoutSeconds } = settings.config.limits;
  const request = { model, system: SYSTEM, messages, tools: [SHELL], cacheKey: bug.commit, timeoutSeconds };
  let tokens = 0;
  for (let turn = 0; turn < MOST_TURNS; turn++) {
    const reply = await askModel(settings, request);
    tokens += reply.usage.inputTokens + reply.usage.outputTokens;
    if (reply.calls.length === 0) break;
    messages.push({ role: 'assistant', reply });
    for (const call of reply.calls) {
      const line = isRecord(call.input) ? String(call.input.command) : '';
      const { exitCode, output } = await workspace.run({ line, author: 'model' });
      const text = `Exit code ${exitCode}.\n${excerpt(output, OUTPUT_LIMIT)}`;
      messages.push({ role: 'tool', call, result: { text, isError: false } });
    }
  }
  return tokens;
}

async function solve(repo: string, bug: EvalCase, dir: string): Promise<{ outcome: string; tokens: number }> {
  const settings = await loadSettings(process.env, process.env.INIT_CWD ?? '.');
  const model = chooseModel(settings.config, settings.env);
  if (!model) throw new MissingInputError('it needs a model');
  const sandbox = await createSandbox({ mode: 'required', hidden: [dir, repo] });
  const commands = { setup: bug.setup ?? undefined, test: bug.test ?? undefined };
  const past = join(dir, 'past');
  await git(['init', '--quiet', '--initial-branch=main', past]);
  await git(['-C', past, 'fetch', '--quiet', repo, bug.parent]);
  await git(['-C', past, 'reset', '--quiet', '--hard', bug.parent]);
  try {
    const blind = await openWorkspaces(join(dir, 'blind'), { repo: past, ...commands }, sandbox);
    const { tokens, diff } = await blind.use(async (workspace) => {
      await workspace.checkout(bug.parent);
      await workspace.setUp();
      const tokens = await converse(settings, model, bug, workspace);
      return { tokens, diff: await diffTrees(blind.mirror, bug.parent, await workspace.workTree.snapshot(LEFTOVERS)) };
    });
    const whole = await openWorkspaces(join(dir, 'whole'), { repo, ...commands }, sandbox);
    return { tokens, outcome: diff ? (await gradeFix(whole, bug, diff)).outcome : 'no-fix' };
  } finally {
    await sandbox.close();
  }
}

/** The cases of a finished `warroom eval`, given to one agent that has only a shell, and graded in the same way. */
export default async function plainAgent({ args }: BenchOptions): Promise<Row[]> {
  const flags = new Command('npm run bench -- plain-agent --')
    .option('--eval <FILE>', 'the output of `warroom eval --json`')
    .option('--repo <PATH>', 'the repository that it was run on')
    .parse(args, { from: 'user' })
    .opts();
  if (!flags.eval || !flags.repo) throw new MissingInputError('it calls your model, so it needs -- --eval and --repo');
  const pathOf = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);
  const { mined, cases }: EvalJson = JSON.parse(await readFile(pathOf(flags.eval), 'utf8'));
  const rows: Row[] = [];
  for (const bug of mined) {
    const dir = await realpath(await mkdtemp(join(tmpdir(), 'warroom-bench-')));
    const plain = await solve(pathOf(flags.repo), bug, dir).finally(() => rm(dir, { recursive: true, force: true }));
    for (const { model, outcome, inputTokens, outputTokens } of cases.filter(({ commit }) => commit === bug.commit)) {
      const tokens = inputTokens + outputTokens;
      rows.push({
        measure: `${shortSha(bug.commit)}, ${model}: tokens`,
        baseline: `${plain.tokens}, ${plain.outcome}`,
        warroom: `${tokens} (${(tokens / plain.tokens).toFixed(2)}×), ${outcome}`,
        target: `At most ${TOKEN_TARGET}×`,
        met: tokens <= TOKEN_TARGET * plain.tokens,
      });
    }
  }
  return rows;
}
