import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, mkdtemp, realpath, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { stringify } from 'yaml';
import { UnavailableError, UsageError } from '../../src/domain/errors.ts';
import { isRegression } from '../../src/domain/review/finding.ts';
import { counted } from '../../src/domain/review/verdict.ts';
import type { reviewJson } from '../../src/review/json.ts';
import { setupFor } from '../regressions/case-workspaces.ts';
import { type Case, readCases } from '../regressions/cases.ts';
import { type BenchOptions, type Row, requireInputs } from '../support/benchmark.ts';
import { requireClone } from '../support/find-clone.ts';

const CLI = fileURLToPath(new URL('../../bin/warroom.js', import.meta.url));
/** Shared between cases and runs, so that each list of packages is installed once. */
const PACKAGES = join(tmpdir(), 'warroom-bench-packages');
/** Whoever answers for the model may be far slower than a provider. */
const MINUTES = 120;

type Result = ReturnType<typeof reviewJson>;

interface Choices {
  reviewers?: string;
  proof?: boolean;
}

interface Subject {
  kind: 'culprit' | 'fix';
  commit: string;
  one: Case;
}

/** Every culprit and fix, in an order that tells nothing of which is which. */
function subjectsOf(cases: Case[]): Subject[] {
  const order = ({ commit }: Subject): string => createHash('sha256').update(commit).digest('hex');
  return cases
    .flatMap((one): Subject[] => [
      ...(one.culprit ? [{ kind: 'culprit' as const, commit: one.culprit, one }] : []),
      ...(one.upstream_fix ? [{ kind: 'fix' as const, commit: one.upstream_fix, one }] : []),
    ])
    .sort((a, b) => order(a).localeCompare(order(b)));
}

/** A repository with the commit's own history and nothing else: no later object, branch, tag or remote. */
function repositoryUpTo(clone: string, commit: string, dir: string): void {
  const git = (...args: string[]): Buffer => execFileSync('git', args, { stdio: ['ignore', 'pipe', 'pipe'] });
  git('init', '-q', '--bare', '-b', 'main', dir);
  const source = 'git -c uploadpack.allowAnySHA1InWant=true upload-pack';
  git(
    '-C',
    dir,
    'fetch',
    '-q',
    '--no-tags',
    '--no-write-fetch-head',
    '--upload-pack',
    source,
    clone,
    `${commit}:refs/heads/main`,
  );
}

async function review({ one, commit }: Subject, repos: string, choices: Choices): Promise<Result> {
  const { reviewers = 'correctness', proof } = choices;
  const dir = await realpath(await mkdtemp(join(tmpdir(), 'warroom-review-')));
  const name = basename(one.repo).toLowerCase();
  const repo = join(dir, `${name}.git`);
  repositoryUpTo(requireClone(repos, one.repo), commit, repo);
  await mkdir(PACKAGES, { recursive: true });
  const project = { repo, setup: await setupFor(one.npm_packages, PACKAGES), test: one.test_command ?? undefined };
  const config = {
    projects: { [name]: project },
    sandbox: { readable: [PACKAGES] },
    limits: { agent: { minutes: MINUTES }, review: { minutes: MINUTES }, modelAttempts: 12 },
  };
  await writeFile(join(dir, 'warroom.yaml'), stringify(config));
  const env = { ...process.env, WARROOM_HOME: join(dir, 'home'), WARROOM_CONFIG: join(dir, 'warroom.yaml') };
  // A review that is narrowed to a path, even to the root, leaves out the proof and its many runs of the suite.
  const targets = proof ? [commit] : [commit, '.'];
  const args = ['review', ...targets, '--project', name, '--reviewers', reviewers, '--checks', '--json'];
  const child = spawn(process.execPath, [CLI, ...args], { cwd: dir, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const [printed] = await Promise.all([text(child.stdout), once(child, 'close')]);
  if (printed.trim() === '') throw new UnavailableError('the review printed no result; see above');
  await writeFile(join(dir, 'result.json'), printed);
  return JSON.parse(printed);
}

function print({ verdict, findings, report, gaps = [] }: Result): void {
  console.log(`Verdict: ${verdict}. Report: ${report}`);
  for (const gap of gaps) console.log(`Not whole: ${gap}`);
  for (const { priority, standing, state, evidence, path, line, title, foundBy } of findings) {
    const facts = [priority, standing, evidence?.outcome, state, foundBy.join(', ')].filter(Boolean).join(' · ');
    console.log(`- ${facts}: ${title}${path && ` (${path}:${line})`}`);
  }
}

function rowsOf(number: number, { kind }: Subject, { verdict, findings }: Result): Row[] {
  const row = (measure: string, warroom: string, target: string, met: boolean | null): Row => ({
    measure: `Review ${number}, of a ${kind}: ${measure}`,
    ...{ baseline: '', warroom, target, met },
  });
  const proven = findings.filter(isRegression);
  const byReviewers = proven.filter(({ reproduction }) => reproduction !== null).length;
  const shown = `${byReviewers} by reviewers, ${proven.length - byReviewers} by checks`;
  if (kind === 'fix') {
    const { length } = counted(findings, 'P1');
    // Whether one is false takes a reader.
    const severe = row('P0 or P1 findings', `${length}, ${verdict}`, 'none false', length === 0 || null);
    return [severe, row('regressions with a proof', shown, '', null)];
  }
  return [
    row('regressions with a proof', shown, 'one', proven.length > 0),
    row('verdict', `${verdict}`, 'not approved if proven', proven.length === 0 ? null : verdict !== 'approve'),
  ];
}

/** Reviews one commit of regressions.json with the configured model, which is told only what the commit says. */
export async function blindRows(options: BenchOptions): Promise<Row[]> {
  const { data, repos } = requireInputs(options);
  const { values } = parseArgs({
    args: options.args,
    options: {
      case: { type: 'string' },
      key: { type: 'boolean' },
      reviewers: { type: 'string' },
      proof: { type: 'boolean' },
    },
  });
  const subjects = subjectsOf(await readCases(data));
  if (values.key) {
    for (const [at, { kind, one, commit }] of subjects.entries()) console.log(at + 1, kind, one.id, commit);
    return [];
  }
  const number = Number(values.case);
  const subject = subjects[number - 1];
  if (!subject) throw new UsageError(`--case takes a number from 1 to ${subjects.length}`);
  if ((process.env.WARROOM_MODEL ?? 'none') === 'none') throw new UsageError('it needs a model: set WARROOM_MODEL');
  const result = await review(subject, repos, values);
  print(result);
  return rowsOf(number, subject, result);
}
