import { selectProject } from '../../config/select-project.ts';
import { messageOf } from '../../domain/errors.ts';
import type { Target, Tick } from '../../domain/sweep/records.ts';
import { parseSweepRequest } from '../../domain/sweep/request.ts';
import { NEEDS_WARROOM } from '../../domain/ticket.ts';
import { now } from '../../domain/time.ts';
import { digest } from '../../text/digest.ts';
import type { IntakeServices } from '../context.ts';

export async function loadTick({ store }: Pick<IntakeServices, 'store'>, id: string): Promise<Tick> {
  const tick = await store.records.get(id, 'sweep');
  if (!tick) throw new Error(`The store has lost ${id}.`);
  return tick;
}

export function announce({ store, redact }: IntakeServices, id: string, text: string): Promise<void> {
  return store.events.add(id, { actor: 'sweep', text: redact(text) });
}

/** Keeps something that was in the tick's way, for its result and its audit. The tick goes on. */
export async function reportProblem(services: IntakeServices, id: string, problem: string): Promise<void> {
  const text = services.redact(problem);
  await services.store.records.put(id, 'sweep-problem', text, digest(text));
  await announce(services, id, text);
}

function targetOf({ settings: { config } }: IntakeServices, choice: Target['choice']): Target {
  const project = selectProject(config, choice, process.cwd());
  // Another worker has another working folder, so a project outside the config goes by its absolute path.
  const isConfigured = Object.hasOwn(config.projects, project.name);
  const repo = isConfigured && !(choice.project && choice.repo) ? undefined : project.repo;
  return { project, choice: { project: isConfigured ? project.name : undefined, repo } };
}

/** The configured projects; without any, the checkout that warroom runs in, if it runs in one. */
async function everyTarget(services: IntakeServices, id: string): Promise<Target[]> {
  const names = Object.keys(services.settings.config.projects);
  const targets: Target[] = [];
  for (const project of names.length > 0 ? names : [undefined]) {
    try {
      targets.push(targetOf(services, { project }));
    } catch (error) {
      if (project) await reportProblem(services, id, `Project ${project} was left out. ${messageOf(error)}`);
    }
  }
  const known = [...names, ...targets.map(({ project }) => project.name)];
  for (const ticket of await services.store.tickets.all({ label: NEEDS_WARROOM, open: true })) {
    if (known.includes(ticket.project)) continue;
    const remedy = 'add it to warroom.yaml, or run "warroom sweep --repo PATH"';
    const problem = `${ticket.id} is labelled, but its project, ${ticket.project}, is unknown: ${remedy}.`;
    await reportProblem(services, id, problem);
  }
  return targets;
}

/** Checks the input, which may have been typed into the Temporal UI, and returns how many units to take. */
export async function openSweep(services: IntakeServices, input: unknown, id: string): Promise<number> {
  const request = parseSweepRequest(input);
  const { sweep } = services.settings.config;
  // The server fires a missed tick as it starts, before the daemon can delete a Schedule that is no longer wanted.
  const units = request.scheduled && !sweep.enabled ? 0 : (request.units ?? sweep.units);
  const { project, repo } = request;
  const targets = project || repo ? [targetOf(services, { project, repo })] : await everyTarget(services, id);
  await services.store.records.put(id, 'sweep', { id, openedAt: now(), units, targets });
  const names = targets.map(({ project }) => project.name).join(', ');
  await announce(services, id, names ? `Looking for work in ${names}.` : 'There is no project to look in.');
  return units;
}
