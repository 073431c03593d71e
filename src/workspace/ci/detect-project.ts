import { posix } from 'node:path';
import { isInDir, seenFromDir } from '../../domain/project-dir.ts';
import { simpleCommands } from '../../domain/shell-words.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { type Commands, detectCommands, type Installed, type Source } from '../ecosystems/detect-commands.ts';
import { filePattern, gather } from '../ecosystems/ecosystems.ts';
import { type CiEnvironment, environmentOf } from './ci-environment.ts';
import { type CiJob, readCiJobs } from './ci-files.ts';
import { namesShipping, type Role, rolesOf } from './command-roles.ts';
import { CI_VALUE, statementsOf } from './statements.ts';

/** What a repository's manifests and its CI say of how to run it. */
export interface Detected extends Commands, CiEnvironment {
  dir?: string;
  /** The CI file that was read. */
  workflow?: string;
}

/** One command of a job. */
interface Statement {
  line: string;
  roles: Role[];
  /** From the root; empty for the root. */
  dir: string;
  env: Record<string, unknown>;
}

interface TestJob {
  job: CiJob & { file: string };
  before: Statement[];
  test: Statement;
}

const RUNNER_CONFIG = filePattern('runnerConfig');
const REWRITES = gather(({ fromCi }) => fromCi);
const FOR_THE_MACHINE = /^(?:sudo|apt|apt-get|apk|brew|curl|wget|docker|podman)$/;
const PREPARES_DATABASE =
  /\bmigrat|\bdb[: ](?:create|setup|prepare|push|schema|seed|test)|\balembic upgrade|\becto\.|^psql .*(?:-f|<) ?\S/;
const SPECIAL_TESTS =
  /e2e|end.to.end|cover|codecov|bench|fuzz|browser|playwright|cypress|nightly|wasm|macos|windows|docs?\b|lint|\btyp(?:es?|ings?|escript|echeck)\b/i;

function statementsIn({ steps }: CiJob): Statement[] {
  return steps.flatMap((step) => {
    let dir = step.dir ?? '';
    const env = { ...step.env };
    return statementsOf(step.script).flatMap((line): Statement[] => {
      const [, moved] = /^cd ['"]?([\w./@-]+)['"]?$/.exec(line) ?? [];
      const [, name, value] = /^export (\w+)=['"]?([^'"]*)['"]?$/.exec(line) ?? [];
      if (moved) dir = posix.join(dir, moved);
      if (name) env[name] = value;
      const folder = posix.join(dir, '.').replace(/^\.$|\/$/, '');
      return moved || name ? [] : [{ line, roles: rolesOf(line), dir: folder === '.' ? '' : folder, env: { ...env } }];
    });
  });
}

/** Of a job's test commands in its first folder, the one that is likeliest to run them all: each option may leave some out. */
function broadest(tests: Statement[]): Statement | undefined {
  const special = ({ line }: Statement): number => Number(SPECIAL_TESTS.test(line));
  const options = ({ line }: Statement): number => line.split(' -').length;
  const rivals = tests.filter(({ dir }) => dir === tests[0]?.dir);
  return rivals.sort((a, b) => special(a) - special(b) || options(a) - options(b))[0];
}

/** The jobs that run tests, the plainest first. */
async function testJobs(source: Source): Promise<TestJob[]> {
  const jobs = (await readCiJobs(source)).flatMap((job): TestJob[] => {
    const statements = statementsIn(job);
    const isTest = ({ line, roles }: Statement): boolean =>
      roles.includes('test') && !roles.includes('ship') && !PREPARES_DATABASE.test(line);
    const test = broadest(statements.filter(isTest));
    if (!test || namesShipping(job.name)) return [];
    return [{ job, before: statements.slice(0, statements.indexOf(test)), test }];
  });
  const oddness = ({ job, test }: TestJob): number =>
    (SPECIAL_TESTS.test(`${posix.basename(job.file)} ${job.name}`) ? 4 : 0) +
    (SPECIAL_TESTS.test(test.line) ? 2 : 0) +
    (job.services.length > 0 ? 0 : 1);
  return jobs.sort((a, b) => oddness(a) - oddness(b));
}

/** The statement as it can run in `dir` of a workspace; null if it cannot, or is better left to the manifests. */
function fitted({ line, dir: own }: Statement, dir: string, installed: Installed): string | null {
  if (CI_VALUE.test(line + own) || line.includes('\n')) return null;
  if (simpleCommands(line).some(([program = '']) => FOR_THE_MACHINE.test(program))) return null;
  const [, variables = '', command = ''] = /^((?:\w+=\S* +)*)(.*)$/.exec(line) ?? [];
  const rewritten = REWRITES.reduce(
    (text, [pattern, replacement]) => text.replace(pattern, replacement),
    command,
  ).trim();
  const [program] = simpleCommands(rewritten)[0] ?? [];
  if (!program || !(program.includes('/') || installed(program))) return null;
  return own === dir ? variables + rewritten : `(cd ${shellQuote(seenFromDir(own, dir))} && ${variables}${rewritten})`;
}

/** Whether `line` installs something that `setup` does not: with another program, or by naming more. */
function installsMore(line: string, setup: string): boolean {
  const known = new Set(simpleCommands(setup).flat());
  return simpleCommands(line).some(
    ([program = '', , ...named]) =>
      !known.has(program) || named.some((word) => !word.startsWith('-') && !known.has(word)),
  );
}

function chain(lines: (string | null)[]): string | null {
  const parts = lines.flatMap((line) => (line?.includes('(') ? line : (line?.split(' && ') ?? [])));
  return [...new Set(parts)].join(' && ') || null;
}

function commandsOf({ before, test }: TestJob, dir: string, usual: Commands, installed: Installed): Commands {
  const fit = (statement: Statement): string[] => [fitted(statement, dir, installed) ?? []].flat();
  const migrations = before.filter(({ line }) => PREPARES_DATABASE.test(line));
  const having = (...wanted: Role[]): string[] =>
    before.filter((one) => !migrations.includes(one) && one.roles.some((role) => wanted.includes(role))).flatMap(fit);
  const installs = having('install').filter(
    (line) =>
      installsMore(line.replace(/^\(cd \S+ && |\)$/g, ''), usual.setup ?? '') || (line.startsWith('(') && !usual.setup),
  );
  const setup = chain([usual.setup, ...installs, ...having('generate', 'build')]);
  // A program in a folder that nothing makes cannot run.
  const canRun = (line: string): boolean => !/^\.\w+\//.test(line) || (setup ?? '').includes(line.split('/')[0] ?? '');
  const own = fit(test).filter(canRun)[0];
  // Set-up has no services, and each run gets an empty database.
  const line = own === undefined || usual.test?.endsWith(`${own} --ignore-scripts`) ? usual.test : own;
  return { setup, test: line && chain([...migrations.flatMap(fit).filter(canRun), line]) };
}

/** Commands get `NO_COLOR=1`, which wins over a test runner's own setting and so fails every snapshot with colours. */
async function forcesColour(source: Source, dir: string): Promise<boolean> {
  const configs = source.paths.filter((path) => RUNNER_CONFIG.test(path) && isInDir(path, dir));
  for (const path of configs) if (/\bFORCE_COLOR\b/.test(await source.read(path))) return true;
  return false;
}

/** `start` is the package that the user is in, or empty. At the root, the one folder where CI tests is taken. */
export async function detectProject(source: Source, installed: Installed, start = ''): Promise<Detected> {
  const isFolder = (dir: string): boolean => dir === '' || source.paths.some((path) => path.startsWith(`${dir}/`));
  const jobs = (await testJobs(source)).filter(({ test }) => isFolder(test.dir));
  const [only = '', ...others] = new Set(jobs.map(({ test }) => test.dir));
  const dir = start || (others.length === 0 ? only : '');
  const usual = await detectCommands(source, installed, dir);
  const own = jobs.find(({ test }) => test.dir === dir);
  // The tests of the whole repository need what a package's do, but their commands are not the package's.
  const found = own ?? jobs.find(({ test }) => test.dir === '' || dir === '');
  const environment = found ? await environmentOf(found.job, found.test.env, source) : {};
  return {
    ...(dir && { dir }),
    ...(own ? commandsOf(own, dir, usual, installed) : usual),
    ...environment,
    ...((await forcesColour(source, dir)) && { env: { ...environment.env, NO_COLOR: '' } }),
    ...(found && { workflow: found.job.file }),
  };
}
