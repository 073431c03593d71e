import { loadRoster } from '../agents/roster.ts';
import { selectProject } from '../config/select-project.ts';
import type { Incident, OpenedIncident } from '../domain/case-file.ts';
import { kebab, signatureOf, slugOf, titleOf } from '../domain/naming.ts';
import type { Reproduction } from '../domain/reproduction.ts';
import { type IncidentRequest, parseIncidentRequest } from '../domain/request.ts';
import { shortSha } from '../domain/text.ts';
import { reproductionIn } from '../evidence/ticket-reproduction.ts';
import type { Mirror } from '../git/mirror.ts';
import { chooseFallbackModel, chooseModel } from '../models/choose-model.ts';
import { packageRoot } from '../services/package-root.ts';
import type { Services } from '../services/services.ts';
import { digest } from '../store/records.ts';
import { now } from '../store/tables.ts';
import { reserveDocument } from './document.ts';

export interface Intake {
  request: IncidentRequest;
  id: string;
  workflowId: string;
}

const PROJECT_FOLDER = '.warroom/';

/** Equal for two requests that ask for the same thing. */
export function requestHash({ id: _, ...request }: IncidentRequest): string {
  return digest(JSON.stringify(Object.entries(request).sort()));
}

export function slugFor({ slug, complaint }: IncidentRequest): string {
  return kebab(slug ?? '') || slugOf(titleOf(complaint));
}

/** Read from the base commit, so that no fix can change the agents that judge it. */
async function projectAgentFiles(mirror: Mirror, base: string): Promise<{ path: string; text: string }[]> {
  const paths = (await mirror.entries(base)).map(({ path }) => path);
  const wanted = paths.filter((path) => path.startsWith(PROJECT_FOLDER) && path.endsWith('.md'));
  return Promise.all(wanted.map(async (path) => ({ path, text: String(await mirror.readFile(base, path)) })));
}

async function draft(services: Services, { request, id }: Intake): Promise<[Omit<Incident, 'name'>, string[]]> {
  const { config, env, home } = services.settings;
  const project = selectProject(config, request, process.cwd());
  const model = chooseModel(config, env);
  const mirror = await services.projects.mirror(project);
  await mirror.fetch();
  const base = await mirror.resolve(request.rev);
  const { agents, warnings } = await loadRoster({
    builtInDir: packageRoot(),
    userDir: home,
    projectFiles: await projectAgentFiles(mirror, base),
    inlineJson: request.agents,
    mcpServers: config.mcpServers,
  });
  const complaint = services.redact(request.complaint);
  const incident = {
    id,
    slug: slugFor({ ...request, complaint }),
    title: titleOf(complaint),
    complaint,
    ticket: request.ticket ?? null,
    openedAt: now(),
    project,
    base,
    good: request.good ? await mirror.resolve(request.good) : null,
    ship: request.ship ?? true,
    model,
    fallbackModel: chooseFallbackModel(config, env),
    roster: agents,
    limits: config.limits,
  };
  return [incident, warnings];
}

function givenReproduction({ repro, complaint }: IncidentRequest): Reproduction | null {
  return repro ? { kind: 'command', author: 'operator', command: repro, files: [] } : reproductionIn(complaint);
}

/** Checks a request against the repository and stores it as an incident, unless that is done already. */
export async function ensureIncident(services: Services, intake: Intake): Promise<Incident> {
  const { store, settings } = services;
  const { request, id, workflowId } = intake;
  const known = await store.incidents.find(id);
  if (known) return known.incident;

  const [unnamed, warnings] = await draft(services, intake);
  const where = `${unnamed.project.name} at ${shortSha(unnamed.base)}`;
  const how = unnamed.model ? `with ${unnamed.model}` : 'with no model';
  await store.records.put(id, 'reproduction', givenReproduction(request), 'intake');
  for (const text of [`Opened for ${where}, ${how}.`, ...warnings])
    await store.events.add(id, { actor: 'intake', text });

  const keys = { workflowId, requestHash: requestHash(request), signature: signatureOf(unnamed.complaint) };
  for (let copy = 1; ; copy++) {
    const slug = copy === 1 ? unnamed.slug : `${unnamed.slug}-${copy}`;
    const incident = { ...unnamed, slug, name: `${unnamed.openedAt.slice(0, 10)}-${slug}` };
    if (await store.incidents.find(incident.name)) continue;
    if (!(await reserveDocument(settings, incident))) continue;
    await store.incidents.add(incident, keys);
    const stored = await store.incidents.find(id);
    if (stored) return stored.incident;
  }
}

/** The first step of the workflow, whose input may have been typed into the Temporal UI. */
export async function openIncident(
  services: Services,
  input: unknown,
  run: Omit<Intake, 'request'>,
): Promise<OpenedIncident> {
  const request = parseIncidentRequest(input);
  const { id, title, model, limits } = await ensureIncident(services, { ...run, request, id: request.id ?? run.id });
  return { id, title, hasModel: model !== null, maxRetries: limits.retries };
}
