import { posix } from 'node:path';
import { isInDir, seenFromDir } from '../../domain/project-dir.ts';
import { truncate } from '../../domain/text.ts';
import { type CiJob, readCiJobs } from '../../workspace/ci/ci-files.ts';
import { sourceAt, sourceIn } from '../../workspace/ecosystems/detect-commands.ts';
import { anyOf, gather } from '../../workspace/ecosystems/ecosystems.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { testCommand } from '../run-suite.ts';
import { checksOfJob } from './ci-checks.ts';
import { MANIFESTS, manifestChecks, packageScripts } from './manifest-checks.ts';
import type { ProjectCheck } from './project-check.ts';

const TYPE_CHECK = new RegExp(anyOf(gather(({ commands }) => commands?.typeCheck)));

/** A package is checked by the steps that run in it. The others may need all that its set-up leaves out. */
function stepsIn(job: CiJob, dir: string): CiJob {
  const steps = job.steps.flatMap((step) => {
    const folder = posix.normalize(step.dir ?? '.');
    const inside = seenFromDir(folder, dir);
    return isInDir(folder, dir) ? [{ ...step, dir: inside === '.' ? null : inside }] : [];
  });
  return { ...job, steps };
}

interface Found {
  ofCi: ProjectCheck[];
  implied: ProjectCheck[];
  scripts: Record<string, string>;
}

const distinct = (checks: ProjectCheck[]): ProjectCheck[] =>
  checks.filter(({ name }, index) => checks.findIndex((other) => other.name === name) === index);

/** They are read at `base`, so a change has no say in how it is checked. */
async function findChecks(workspaces: WorkspaceFactory, base: string): Promise<Found> {
  const { dir } = workspaces.project;
  const source = await sourceAt(workspaces.mirror, base);
  const folder = sourceIn(source, dir);
  const texts = new Map<string, string>();
  for (const path of MANIFESTS.filter(folder.has)) texts.set(path, await folder.read(path));
  const scripts = packageScripts(texts);
  const ofCi = (await readCiJobs(source)).flatMap((job) =>
    checksOfJob(dir ? stepsIn(job, dir) : job, job.file, scripts),
  );
  const implied = manifestChecks(texts).map((check) => ({ ...check, source: posix.join(dir ?? '', check.source) }));
  return { ofCi, implied, scripts };
}

/** The project's type check, lint and format check: from its CI files or, if those have none, from its manifests. */
export async function discoverLints(workspaces: WorkspaceFactory, base: string): Promise<ProjectCheck[]> {
  const { ofCi, implied, scripts } = await findChecks(workspaces, base);
  const checksTypes = ({ name }: ProjectCheck): boolean =>
    TYPE_CHECK.test(name) || TYPE_CHECK.test(scripts[name.split(' ').at(-1) ?? ''] ?? '');
  const isLint = (check: ProjectCheck): boolean =>
    check.kind === 'lint' || (check.kind === 'build' && checksTypes(check));
  return distinct((ofCi.some(isLint) ? ofCi : implied).filter(isLint));
}

/**
 * The project's own build, test, lint and generated-code checks, in the order to run them: from its CI files, else
 * from its manifests.
 */
export async function discoverChecks(workspaces: WorkspaceFactory, base: string): Promise<ProjectCheck[]> {
  const { ofCi, implied } = await findChecks(workspaces, base);
  const found = ofCi.length > 0 ? ofCi : implied;
  // The operator's test command takes the place of any other.
  const checks = found.filter(({ kind }) => kind !== 'test' || !workspaces.project.test);
  const test =
    ofCi.some(({ kind }) => kind === 'test') && !workspaces.project.test ? null : await testCommand(workspaces, base);
  if (test) {
    const source = test.author === 'operator' ? 'warroom.yaml' : 'the manifests';
    checks.push({ kind: 'test', name: truncate(test.line, 120), line: test.line, source });
  }
  return distinct(checks);
}
