import { UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { type ProofRun, type ProveRequest, parseProveRequest } from '../../domain/review/proof-run.ts';
import { readsWholeFiles } from '../../domain/review/review.ts';
import { detectCommands, sourceAt } from '../../workspace/ecosystems/detect-commands.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { findProgram } from '../../workspace/sandbox/paths.ts';
import { runsCode } from '../open-review.ts';
import { chooseProject } from '../targets/choose-project.ts';
import { resolveScope } from '../targets/resolve-scope.ts';
import { checkoutOf, Revisions } from '../targets/revisions.ts';
import type { ScopeQuery } from '../targets/scope.ts';

type Services = ScopeQuery['services'];

/** A project that names no command gets those that the base's manifests imply, which only a sandbox may run. */
export async function withCommands(
  services: Services,
  project: Project,
  mirror: Mirror,
  base: string,
): Promise<Project> {
  if (project.setup || project.test || (await services.projects.sandbox()).missing !== null) return project;
  const installed = (program: string): boolean => findProgram([program], services.settings.env.PATH) !== null;
  const { setup, test } = await detectCommands(await sourceAt(mirror, base), installed, project.dir);
  return { ...project, setup: setup ?? undefined, test: test ?? undefined };
}

/** Checks a request against the repository and stores it, unless that is done already. */
export async function ensureProofRun(services: Services, asked: ProveRequest, id: string): Promise<ProofRun> {
  const { store, projects, settings } = services;
  const stored = await store.records.get(id, 'proof-run');
  if (stored) return stored;

  const { target, repro, ...flags } = asked;
  const request = { ...flags, targets: target === undefined ? [] : [target] };
  const chosen = await chooseProject(settings.config, request, process.cwd());
  const revisions = new Revisions(await projects.mirror(chosen), await checkoutOf(chosen.repo));
  const scope = await resolveScope({ services, id, request, project: chosen, revisions });
  if (readsWholeFiles(scope) || scope.paths) {
    throw new UsageError(
      `"${target}" is a path, and a proof is of a whole change: name a commit, a branch or a pull request.`,
    );
  }
  if (scope.base === null) throw new UsageError('A first commit has nothing to be compared with: name a later one.');
  if (asked.post && !scope.pull) {
    throw new UsageError('Only a pull request can be posted to: name one, or leave out --post.');
  }
  await projects.shareCommit({ project: chosen, base: scope.head });
  const detects = asked.setup === undefined && asked.test === undefined;
  const project = detects ? await withCommands(services, chosen, revisions.mirror, scope.base) : chosen;
  const run = {
    id,
    project,
    scope: { ...scope, title: services.redact(scope.title), description: '', commits: [] },
    repro: repro ?? null,
    // To ask for a proof is to ask for runs, so only an outsider's code needs more than that.
    runsCode: asked.checks === true || scope.pull?.trusted !== false || runsCode(project, scope),
    post: asked.post ?? false,
    advisory: asked.advisory,
  };
  await store.events.add(id, { actor: 'proof', text: `Proving ${run.scope.title} in ${project.name}.` });
  if (project.setup !== chosen.setup) {
    await store.events.add(id, { actor: 'proof', text: `Set-up: ${project.setup} (--setup changes it).` });
  }
  await store.records.put(id, 'proof-run', run);
  return run;
}

/** The first step of the workflow, whose input may have been typed into the Temporal UI. */
export async function openProof(
  services: Services,
  input: unknown,
  { id }: { id: string },
): Promise<Pick<ProofRun, 'id' | 'post'>> {
  const { post } = await ensureProofRun(services, parseProveRequest(input), id);
  return { id, post };
}
