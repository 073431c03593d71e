import type { Warn } from '../agent/definitions/layers.ts';
import { rosterAt } from '../agent/definitions/project-files.ts';
import { chooseFallbackModel, chooseModel } from '../agent/models/choose-model.ts';
import { selectProject } from '../config/select-project.ts';
import type { Incident, OpenedIncident } from '../domain/case-file.ts';
import { messageOf } from '../domain/errors.ts';
import { type BlindRun, blindRoster } from '../domain/eval/blind-run.ts';
import { FAILING_TESTS } from '../domain/failing-tests.ts';
import { kebab, signatureOf, slugOf } from '../domain/naming.ts';
import type { Project } from '../domain/project.ts';
import type { Reproduction } from '../domain/reproduction.ts';
import { type IncidentRequest, parseIncidentRequest } from '../domain/request.ts';
import { shortSha } from '../domain/text.ts';
import { now } from '../domain/time.ts';
import { reproductionIn } from '../evidence/ticket-reproduction.ts';
import type { Workflows } from '../services/workflows.ts';
import { digest } from '../text/digest.ts';
import { titleOf } from '../text/title.ts';
import type { Mirror } from '../workspace/git/mirror.ts';
import { chooseBase } from './choose-base.ts';
import { severityOf } from './classify.ts';
import type { IncidentServices } from './context.ts';
import { documentPath, reserveDocument } from './document.ts';
import { showNotStarted } from './status-comment.ts';
import { type Admitted, readSubject, type Subject } from './subject.ts';
import { mayAsk } from './thread/ask-reporter.ts';
import { reportersTexts } from './thread/comments.ts';
import { isEditedSinceQuestion } from './thread/edited-ticket.ts';
import { describeThread, readThread } from './thread/read-thread.ts';

export interface Intake {
  request: IncidentRequest;
  id: string;
  workflowId: string;
  /** For a case of an eval, in place of what the settings say. */
  blind?: BlindRun;
  /** Tells a live shipper from a dead one. Without it, the store's word counts. */
  workflows?: Pick<Workflows, 'status'>;
}

/** Equal for two requests that ask for the same thing. */
export function requestHash({ id: _, ...request }: IncidentRequest): string {
  return digest(JSON.stringify(Object.entries(request).sort()));
}

export function slugFor({ slug, complaint, ticket }: IncidentRequest): string {
  return kebab(slug ?? '') || slugOf(titleOf(complaint ?? ticket ?? FAILING_TESTS));
}

interface Draft {
  incident: Omit<Incident, 'name'>;
  warnings: string[];
}

/** The commit of a green build may have been pushed over since. */
async function goodCommit(mirror: Mirror, { good, via }: IncidentRequest): Promise<string | null> {
  if (!good) return null;
  return via === 'build' ? mirror.find(good) : mirror.resolve(good);
}

async function draft(
  services: IncidentServices,
  { request, id, blind }: Intake,
  project: Project,
  subject: Subject,
): Promise<Draft> {
  const { config, env } = services.settings;
  const model = chooseModel(config, env);
  const mirror = await services.projects.mirror(project);
  await mirror.fetch();
  const asked = await mirror.resolve(request.rev);
  const { base, alert, remark } = await chooseBase(services, mirror, {
    project,
    ticket: subject.ticket,
    request,
    asked,
  });
  // Not at the release: an alert must not bring back agents, or grants, that have been taken away since.
  const { agents, warnings } = await rosterAt(services, mirror, asked, request.agents);
  if (remark) warnings.unshift(services.redact(remark));
  const complaint = services.redact(subject.complaint);
  const incident = {
    id,
    slug: slugFor({ ...request, complaint }),
    title: titleOf(complaint),
    complaint,
    ticket: subject.ticket,
    ticketUrl: subject.ticketUrl,
    tracked: subject.tracked,
    via: request.via,
    fromTests: request.fromTests,
    urgency: request.severity ?? subject.urgency ?? severityOf({ complaint, seenBefore: false }),
    openedAt: now(),
    project,
    base,
    alert,
    good: await goodCommit(mirror, request),
    ship: request.ship ?? true,
    approval: config.approval,
    model,
    fallbackModel: chooseFallbackModel(config, env),
    roster: agents,
    limits: config.limits,
  };
  if (!blind) return { incident, warnings };
  const limits = { ...config.limits, incident: { ...config.limits.incident, dollars: blind.dollars } };
  const own = { model: blind.model, fallbackModel: null, roster: blindRoster(agents), limits };
  return { incident: { ...incident, ...own }, warnings };
}

/** The first reproduction in any of `texts`. */
function writtenReproduction(texts: string[], warn: Warn): Reproduction | null {
  for (const text of texts) {
    const reproduction = reproductionIn(text, warn);
    if (reproduction) return reproduction;
  }
  return null;
}

function givenReproduction(request: IncidentRequest, texts: string[], warn: Warn): Reproduction | null {
  if (request.fromTests) return null;
  const { repro: command, reproFiles: files = [], reproLeftOut: leftOut } = request;
  const given: Reproduction | null = command
    ? { kind: 'command', author: 'operator', command, files }
    : writtenReproduction(texts, warn);
  if (given?.kind !== 'command') return given;
  for (const { path, form } of files) {
    const what = form === 'tests' ? `A test in ${path}` : path;
    warn(`${what} is not committed: it is frozen with the reproduction, and ships with the fix.`);
  }
  for (const sentence of leftOut ?? []) warn(sentence);
  return { ...given, files, ...(leftOut && { leftOut }) };
}

/** Stores the incident under the first name that is free, unless another way in has just claimed its ticket. */
async function store(services: IncidentServices, intake: Intake, unnamed: Draft['incident']): Promise<Admitted> {
  const {
    settings,
    store: { incidents },
  } = services;
  const { id, project, ticket, complaint } = unnamed;
  const keys = {
    workflowId: intake.workflowId,
    requestHash: requestHash(intake.request),
    signature: signatureOf(complaint),
  };
  for (let copy = 1; ; copy++) {
    const slug = copy === 1 ? unnamed.slug : `${unnamed.slug}-${copy}`;
    const incident = { ...unnamed, slug, name: `${unnamed.openedAt.slice(0, 10)}-${slug}` };
    if ((await incidents.find(incident.name)) || !(await reserveDocument(services, incident))) continue;
    await incidents.add(incident, keys);
    const ours = await incidents.find(id);
    // A request that came twice at once may have been stored under another name.
    if (ours?.incident.name !== incident.name) await services.files.remove(documentPath(settings, incident));
    if (ours) return { admission: 'opened', ...ours };
    const rival = ticket && (await incidents.ofTicket(project.name, ticket));
    if (rival && !rival.finishedAt) return { admission: 'joined', ...rival };
  }
}

/** Checks a request against the tracker and the repository, and gives it its incident. Safe to repeat. */
export async function ensureIncident(services: IncidentServices, intake: Intake): Promise<Admitted> {
  const { incidents, records, events } = services.store;
  const { request, id } = intake;
  const known = await incidents.find(id);
  if (known) return { admission: 'opened', ...known };

  const project = intake.blind?.project ?? selectProject(services.settings.config, request, process.cwd());
  const subject = await readSubject(services, project, request, intake.workflows);
  if ('admission' in subject) return subject;

  const { incident, warnings } = await draft(services, intake, project, subject);
  const opening = `Opened for ${project.name} at ${shortSha(incident.base)}, with ${incident.model ?? 'no model'}.`;
  await records.put(id, 'request', { ...request, complaint: request.complaint && services.redact(request.complaint) });
  const { ticket, tracked } = subject;
  const read = ticket && tracked ? await readThread(services, { id, project, ticket }) : undefined;
  const thread = read?.thread;
  if (thread) warnings.push(...describeThread(thread));
  const operators = request.via ? '' : (request.complaint ?? '');
  const isEdited = await isEditedSinceQuestion(services, project.name, subject);
  const reporters = reportersTexts(subject.complaint, read?.comments ?? [], incident.model !== null, isEdited);
  const texts = [operators, ...reporters];
  const reproduction = intake.blind
    ? intake.blind.reproduction
    : givenReproduction(request, texts, (warning) => warnings.push(warning));
  await records.put(id, 'reproduction', reproduction, 'intake');
  for (const text of new Set([opening, ...warnings])) await events.add(id, { actor: 'intake', text });
  return store(services, intake, { ...incident, thread });
}

/** The first step of the workflow, whose input may have been typed into the Temporal UI. */
export async function openIncident(
  services: IncidentServices,
  input: unknown,
  run: Omit<Intake, 'request'>,
): Promise<OpenedIncident> {
  const request = parseIncidentRequest(input);
  const intake = { ...run, request, id: request.id ?? run.id };
  const { admission, incident } = await ensureIncident(services, intake).catch(async (error: unknown) => {
    await showNotStarted(services, { ...request, id: intake.id }, messageOf(error));
    throw error;
  });
  const { id, title, tracked = false, model, limits, ship, fromTests } = incident;
  return {
    admission,
    id,
    title,
    tracked,
    hasModel: model !== null,
    maxRetries: limits.retries,
    ships: ship,
    mayAsk: mayAsk(services, incident),
    fromTests,
  };
}
