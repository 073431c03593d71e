import { z } from 'zod';
import type { RunResult } from '../../domain/command.ts';
import { excerpt } from '../../domain/text.ts';
import { type EnvironmentFault, environmentFault } from '../../evidence/faults/environment-fault.ts';
import { defineTool } from '../../services/tool.ts';
import { shortenOutput } from '../../text/long-output.ts';
import { isEnvPath } from '../../workspace/confine.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { CallContext, Tool } from './tool.ts';

const DEFAULT_SECONDS = 120;

export const runCommandTool: Tool = defineTool({
  name: 'run_command',
  description:
    "Run a shell command (sh -c) in your workspace, at its root unless your task names a folder, and get its exit code and output. The project's set-up " +
    'is run for you first. There is no network and no input, git can only read, and only the ' +
    'workspace and $TMPDIR are writable. Every process ends with the call, so start a server and use it in one ' +
    'command. Files left in the workspace become part of your change: keep scratch files in $TMPDIR.',
  input: z.strictObject({
    command: z.string().min(1).describe('The command line.'),
    timeout_seconds: z.number().positive().optional().describe(`Time limit. Default: ${DEFAULT_SECONDS}.`),
  }),
  readOnly: false,
  async run({ command, timeout_seconds: wanted = DEFAULT_SECONDS }, context) {
    const { workspace, notice } = await readyWorkspace(context);
    const most = context.project.commandMinutes * 60;
    const seconds = Math.min(wanted, most);
    const limits = { timeoutMs: seconds * 1000, signal: context.signal };
    const run = await workspace.run({ line: command, author: 'model' }, limits);
    // A failing exit code is an answer, often the very one that a doctor is after.
    const fault = environmentFault(run, 'run', command);
    const text = notice + report(run, seconds, most) + (fault ? caution(fault) : '');
    return { text, isError: run.outcome !== 'exited' };
  },
});

/** The workspace after set-up. A failed set-up is told and does not stop the call, which may not need it. */
export async function readyWorkspace(context: CallContext): Promise<{ workspace: Workspace; notice: string }> {
  const workspace = await context.workspace();
  const failed = await workspace.setUp(context.signal);
  if (!failed) return { workspace, notice: '' };
  const output = excerpt(context.redact(shortenOutput(failed.output)), 2000);
  const fact = `The project's set-up (${context.project.setup}) failed, so dependencies may be missing`;
  return {
    workspace,
    notice: `${fact}. Do not take that for the bug unless the complaint is about it.\n${output}\n\n`,
  };
}

/** A file or a package is the agent's own to look for; the rest only the operator can supply. */
function caution({ kind, name, lacks, remedy }: EnvironmentFault): string {
  if (kind === 'tests') return `\n[${lacks} That is no pass.]`;
  if (!['service', 'host', 'variable'].includes(kind) && !isEnvPath(name ?? '')) return '';
  return `\n[${lacks} Unless the complaint is about that, it is a fault of this environment and not of the code. If it stops you, tell the operator: ${remedy}]`;
}

function report(run: RunResult, seconds: number, most: number): string {
  switch (run.outcome) {
    case 'exited':
      return `Exit code ${run.exitCode}.\n${run.output || '[No output.]'}`;
    case 'timed-out':
      return `Stopped after ${seconds} s. Run less at once, or set timeout_seconds (at most ${most}).\n${run.output}`;
    case 'refused':
      return `The command was not run: ${run.output}\nUnless a change of yours broke a service, no other command will run either, so work by reading the code.`;
  }
}
