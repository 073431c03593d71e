import { chooseModel, parseModel } from '../../agent/models/choose-model.ts';
import { selectProject } from '../../config/select-project.ts';
import { UsageError } from '../../domain/errors.ts';
import { type Eval, isBug } from '../../domain/eval/eval.ts';
import { type EvalRequest, parseEvalRequest } from '../../domain/eval/request.ts';
import { shortSha } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import { describeSpend } from '../../render/eval.ts';
import type { Services } from '../../services/services.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { miningId } from './cases.ts';
import { siftHistory } from './sift.ts';

const DEFAULT_CASES = 5;
const TRIES = { each: 6, most: 400 };

function modelsOf({ settings: { config, env } }: Services, { models }: EvalRequest): Eval['models'] {
  const checked = (written: string): string | null => {
    if (written.toLowerCase() === 'none') return null;
    const { provider, id } = parseModel(written, '--model');
    return `${provider}/${id}`;
  };
  return models ? [...new Set(models.map(checked))] : [chooseModel(config, env)];
}

async function namedCommits(mirror: Mirror, names: string[]): Promise<string[]> {
  const commits = new Set<string>();
  for (const name of names) {
    const commit = await mirror.resolve(name);
    if (await mirror.find(`${commit}^`)) commits.add(commit);
    else throw new UsageError(`${shortSha(commit)} has no parent, so it fixes nothing: name a later commit.`);
  }
  return [...commits];
}

/** Known cases come first, so that two evals of one repository measure the same bugs. */
async function searchCommits(
  services: Services,
  mirror: Mirror,
  run: Omit<Eval, 'candidates'>,
  rev?: string,
): Promise<string[]> {
  const sifted = await siftHistory(mirror, await mirror.resolve(rev), run.project.dir);
  const known = await services.store.records.all(miningId(run), 'mined-commit');
  const bugs = new Set([...known.values()].filter(isBug).map(({ commit }) => commit));
  const untried = sifted.filter((commit) => !known.has(commit));
  return [...sifted.filter((commit) => bugs.has(commit)), ...untried.slice(0, run.wanted * TRIES.each)].slice(
    0,
    TRIES.most,
  );
}

/** Checks a request against the repository and stores it, unless that is done already. */
export async function ensureEval(services: Services, request: EvalRequest, id: string): Promise<Eval> {
  const { store, projects, settings } = services;
  const stored = await store.evals.find(id);
  if (stored) return stored;

  const { limits } = settings.config;
  const models = modelsOf(services, request);
  const project = selectProject(settings.config, request, process.cwd());
  const mirror = await projects.mirror(project);
  await mirror.fetch();
  const named = request.commits && (await namedCommits(mirror, request.commits));
  const wanted = named?.length ?? request.cases ?? DEFAULT_CASES;
  const mode: Eval['mode'] = request.list ? 'list' : request.reviews ? 'reviews' : 'bugs';
  const each = request.reviews ? limits.review : limits.incident;
  const most = mode === 'list' ? 0 : each.dollars * wanted * models.filter(Boolean).length;
  const asked = {
    ...{ id, openedAt: now(), mode, project, models, wanted, named: named !== undefined },
    detectsCommands: request.setup === undefined && request.test === undefined,
    parallel: Math.min(request.parallel ?? 1, limits.concurrentIncidents),
    budget: { dollars: Math.min(request.budget ?? most, most), dollarsEach: each.dollars, tokensEach: each.tokens },
  };
  const run = { ...asked, candidates: named ?? (await searchCommits(services, mirror, asked, request.rev)) };
  for (const commit of named ?? []) await projects.shareCommit({ project, base: commit });
  await store.events.add(id, { actor: 'eval', text: `Eval ${id} of ${project.name}. ${describeSpend(run)}` });
  if ((request.parallel ?? 1) > run.parallel) {
    await store.events.add(id, {
      actor: 'eval',
      text: `limits.concurrentIncidents allows ${run.parallel} cases at once.`,
    });
  }
  await store.evals.add(run);
  return run;
}

/** The first step of the workflow, whose input may have been typed into the Temporal UI. */
export async function openEval(
  services: Services,
  input: unknown,
  { id }: { id: string },
): Promise<Omit<Eval, 'project'>> {
  const { project: _, ...run } = await ensureEval(services, parseEvalRequest(input), id);
  return run;
}

export async function closeEval({ store, redact }: Services, evalId: string, failure: string | null): Promise<void> {
  if (failure) await store.records.put(evalId, 'failure', redact(failure));
  await store.evals.finish(evalId);
}
