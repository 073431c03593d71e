import { posix } from 'node:path';
import { isInDir, seenFromDir } from '../../domain/project-dir.ts';
import { truncate } from '../../domain/text.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { type CiJob, readCiJobs } from '../../workspace/ci/ci-files.ts';
import { sourceAt, sourceIn } from '../../workspace/ecosystems/detect-commands.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { checksOfJob } from './ci-checks.ts';
import { MANIFESTS, manifestChecks, packageScripts } from './manifest-checks.ts';
import type { ProjectCheck } from './project-check.ts';

/** A package is checked by the steps that run in it. The others may need all that its set-up leaves out. */
function stepsIn(job: CiJob, dir: string): CiJob {
  const steps = job.steps.flatMap((step) => {
    const folder = posix.normalize(step.dir ?? '.');
    const inside = seenFromDir(folder, dir);
    return isInDir(folder, dir) ? [{ ...step, dir: inside === '.' ? null : inside }] : [];
  });
  return { ...job, steps };
}

/**
 * The project's own build, test, lint and generated-code checks, in the order to run them: from its CI files, else
 * from its manifests. They are read at `base`, so a change has no say in how it is checked.
 */
export async function discoverChecks(workspaces: WorkspaceFactory, base: string): Promise<ProjectCheck[]> {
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
  const found = ofCi.length > 0 ? ofCi : implied;
  // The operator's test command takes the place of any other.
  const checks = found.filter(({ kind }) => kind !== 'test' || !workspaces.project.test);
  const test =
    ofCi.some(({ kind }) => kind === 'test') && !workspaces.project.test ? null : await testCommand(workspaces, base);
  if (test) {
    const source = test.author === 'operator' ? 'warroom.yaml' : 'the manifests';
    checks.push({ kind: 'test', name: truncate(test.line, 120), line: test.line, source });
  }
  return checks.filter(({ name }, index) => checks.findIndex((other) => other.name === name) === index);
}
