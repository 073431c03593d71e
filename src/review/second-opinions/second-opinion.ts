import type { Contribution } from '../../domain/review/finding.ts';
import type { SecondOpinionName } from '../../domain/review/review.ts';
import { plural, truncate } from '../../domain/text.ts';
import { oneLine } from '../../render/terminal.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { modelPrompt, type Reading, readModelAnswer } from './model-opinion.ts';
import { environmentFor, findProgram, PROGRAMS } from './programs.ts';
import { reactProject, readDiagnostics } from './react-doctor.ts';
import { type ProgramResult, runProgram } from './run-program.ts';

export interface OpinionRequest {
  mirror: Mirror;
  /** The commit or tree that `files` lead to. */
  head: string;
  files: FileDiff[];
  /** warroom's environment. The program is looked for on its PATH, and gets only its own credentials from it. */
  env: NodeJS.ProcessEnv;
  redact(text: string): string;
  timeoutMs?: number;
  signal?: AbortSignal;
}

/** What to give a program and how to read its answer, or why there is nothing to ask. */
type Question =
  | { input: string; files: Record<string, string>; leftOut: number; read: (run: ProgramResult) => Reading | null }
  | { skip: string };

const TIMEOUT_MS = 10 * 60_000;

async function questionFor(
  name: SecondOpinionName,
  { mirror, head, files, redact }: OpinionRequest,
): Promise<Question> {
  if (name === 'react-doctor') {
    const project = await reactProject(mirror, head, files);
    if (Object.keys(project).length === 0) return { skip: 'The change has no React.' };
    return { input: '', files: project, leftOut: 0, read: ({ answer, dir }) => readDiagnostics(answer, files, dir) };
  }
  const { input, leftOut } = modelPrompt(files, redact);
  if (leftOut === files.length) return { skip: 'No changed file fits its input.' };
  return { input, leftOut, files: PROGRAMS[name].files ?? {}, read: ({ answer }) => readModelAnswer(answer) };
}

function failure({ outcome, exitCode, output, answer }: ProgramResult, { redact }: OpinionRequest): string {
  if (outcome === 'timed-out') return 'It ran out of time.';
  const said = (exitCode === 0 ? answer : output.trim() || answer).trim().split('\n').at(-1) ?? '';
  const ending = exitCode === 0 ? 'Its answer holds no list of findings' : `It exited with code ${exitCode}`;
  return `${ending}: ${truncate(oneLine(redact(said)), 200) || 'it printed nothing'}`;
}

/** Asks an installed program for its findings. One that is missing is `skipped`, and one with no answer `failed`. */
export async function askSecondOpinion(name: SecondOpinionName, request: OpinionRequest): Promise<Contribution> {
  const { env, timeoutMs = TIMEOUT_MS, signal } = request;
  const nothing = { name, kind: 'second-opinion', findings: [] } satisfies Partial<Contribution>;
  const path = await findProgram(name, env);
  if (!path) return { ...nothing, status: 'skipped', reason: `${name} is not installed: put it on PATH.` };
  const question = await questionFor(name, request);
  if ('skip' in question) return { ...nothing, status: 'skipped', reason: question.skip, idle: true };

  const { input, files, leftOut } = question;
  const program = PROGRAMS[name];
  const argv = [path, ...program.args];
  const run = await runProgram({ argv, input, files, env: environmentFor(program, env), timeoutMs, signal });
  // A linter exits with an error when it finds one, so the answer decides and not the exit code.
  const reading = run.outcome === 'exited' ? question.read(run) : null;
  if (!reading) return { ...nothing, status: 'failed', reason: failure(run, request) };
  const notes = [
    ...(leftOut > 0 ? [`It had no room for ${plural(leftOut, 'file')}.`] : []),
    ...(reading.malformed > 0 ? [`It gave ${plural(reading.malformed, 'malformed finding')}.`] : []),
  ];
  const findings = reading.findings.map((finding) => ({ ...finding, foundBy: [name] }));
  const status = findings.length === 0 && reading.malformed > 0 ? 'failed' : 'reviewed';
  return { ...nothing, status, reason: notes.join(' '), findings };
}
