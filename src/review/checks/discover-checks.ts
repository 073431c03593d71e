import { truncate } from '../../domain/text.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { checksOfJob } from './ci-checks.ts';
import { gitHubJobs, gitLabJobs } from './ci-files.ts';
import { MANIFESTS, manifestChecks, packageScripts } from './manifest-checks.ts';
import type { ProjectCheck } from './project-check.ts';

const GITLAB_CI = '.gitlab-ci.yml';
const WORKFLOW = /^\.github\/workflows\/[^/]+\.ya?ml$/;

async function readTexts({ mirror }: WorkspaceFactory, base: string): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  for (const { path } of await mirror.entries(base)) {
    if (path !== GITLAB_CI && !WORKFLOW.test(path) && !MANIFESTS.includes(path)) continue;
    texts.set(path, (await mirror.readFile(base, path))?.toString() ?? '');
  }
  return texts;
}

function ciChecks(texts: Map<string, string>): ProjectCheck[] {
  const scripts = packageScripts(texts);
  return [...texts]
    .filter(([path]) => !MANIFESTS.includes(path))
    .flatMap(([path, text]) =>
      (path === GITLAB_CI ? gitLabJobs(text) : gitHubJobs(text)).flatMap((job) => checksOfJob(job, path, scripts)),
    );
}

/**
 * The project's own build, test, lint and generated-code checks, in the order to run them: from its CI files, else
 * from its manifests. They are read at `base`, so a change has no say in how it is checked.
 */
export async function discoverChecks(workspaces: WorkspaceFactory, base: string): Promise<ProjectCheck[]> {
  const texts = await readTexts(workspaces, base);
  const ofCi = ciChecks(texts);
  const found = ofCi.length > 0 ? ofCi : manifestChecks(texts);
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
