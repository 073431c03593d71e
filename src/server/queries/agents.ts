import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { dutyOf, onDuty } from '../../agent/definitions/duties.ts';
import { withSides } from '../../agent/loop/offer-sides.ts';
import type { Config } from '../../config/schema.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import { NotFoundError } from '../../domain/errors.ts';
import { projectSchema } from '../../domain/project.ts';
import { words } from '../../domain/request-fields.ts';
import { withUsefulTools } from '../../incident/investigation/useful-tools.ts';
import { CORRECTNESS } from '../../review/triage/choose-reviewers.ts';
import { findRun } from '../../services/runs.ts';
import { sumOf, type Tally } from '../../store/tallies.ts';
import type { Backend } from '../backend.ts';
import type { AgentDetail, AgentProfile, Memory } from '../schemas/agent.ts';
import { loadRosters, type ProjectRoster, type Rosters } from './rosters.ts';

const RUNS_IN_LIST = 5;
const RUNS_IN_DETAIL = 20;
const MEMORIES = 10;

/** Stands in where no project can be read. It has no app, logs or databases. */
const PLAIN_PROJECT = { ...projectSchema.parse({ repo: '.' }), name: '' };

export const agentQuerySchema = z.object({
  project: words(200).optional().describe("Show the agents as this project's runs have them."),
});
type AgentQuery = z.infer<typeof agentQuerySchema>;

/** One definition of an agent, and the projects whose runs use it. */
interface Member {
  agent: AgentDefinition;
  rosters: ProjectRoster[];
  /** Whether it comes from their repositories. */
  isOwn: boolean;
}

function triggersOf(agent: AgentDefinition, { sweep }: Config): string[] {
  const { name, role, paths } = agent;
  if (!dutyOf(agent)) return ['None: give it the role `doctor` or `reviewer`.'];
  if (name === 'backlog-triager') return [`The daily sweep (${sweep.cron}, ${sweep.timeZone}), when it finds no work.`];
  if (name === CORRECTNESS) return ['Every review.'];
  if (name === 'fixer') return ['A review whose findings somebody asks to have fixed.'];
  return {
    coordinator: ['Every incident: to classify it, and to join the findings into one diagnosis.'],
    doctor: ['An incident that the coordinator sends it.', 'A referral by another doctor, or by the validator.'],
    validator: ['Whatever other agents have concluded, before it counts.'],
    reviewer: [
      paths?.length ? `A review that touches ${paths.join(', ')}.` : 'A review whose change calls for it.',
      'A review that asks for it by name.',
    ],
    other: [],
  }[role];
}

/** A name appears once for each different definition of it. The shared one goes if every project replaces it. */
function membersOf({ shared, projects }: Rosters): Member[] {
  const members: Member[] = shared.map((agent) => ({ agent, rosters: [], isOwn: false }));
  for (const roster of projects) {
    for (const agent of roster.agents) {
      const same = members.find((member) => isDeepStrictEqual(member.agent, agent));
      if (same) same.rosters.push(roster);
      else members.push({ agent, rosters: [roster], isOwn: true });
    }
  }
  return members.filter(({ rosters }) => rosters.length > 0 || projects.length === 0);
}

/** What a briefing would give it, in any of its projects. */
async function toolsOf({ services }: Backend, { agent, rosters }: Member): Promise<string[]> {
  const duty = dutyOf(agent);
  if (!duty) return [];
  // The tools bring in much that a daemon without a worker does not otherwise load.
  const { toolNames } = await import('../../agent/tools/toolbox.ts');
  const granted = await withSides(services, onDuty(agent), duty.compares);
  if (rosters.length === 0) return toolNames(granted, PLAIN_PROJECT);
  const inProject = async (roster: ProjectRoster): Promise<string[]> =>
    toolNames(duty.work === 'incident' ? await withUsefulTools(services, roster, granted) : granted, roster.project);
  return [...new Set((await Promise.all(rosters.map(inProject))).flat())];
}

function ownersOf({ isOwn, rosters }: Member): string[] {
  return isOwn ? rosters.map(({ project }) => project.name) : [];
}

async function profileOf(backend: Backend, member: Member, all: Tally[], runs: number): Promise<AgentProfile> {
  const { store, settings } = backend.services;
  const { agent } = member;
  const { name, role, description, model } = agent;
  const tools = await toolsOf(backend, member);
  const totals = {
    passed: sumOf(all, 'agent-passes', name),
    failed: sumOf(all, 'agent-failures', name),
    inputTokens: sumOf(all, 'input-tokens', name),
    outputTokens: sumOf(all, 'output-tokens', name),
    costUsd: sumOf(all, 'dollars', name),
    unpricedTokens: sumOf(all, 'unpriced-tokens', name),
  };
  const triggers = triggersOf(agent, settings.config);
  const latest = await store.agentHistory.ofAgent(name, runs);
  return { name, role, mandate: description, model, projects: ownersOf(member), tools, triggers, totals, runs: latest };
}

async function memoryOf({ services: { store, settings } }: Backend, member: Member, only?: string): Promise<Memory[]> {
  const work = dutyOf(member.agent)?.work;
  const projects = member.isOwn ? ownersOf(member) : only === undefined ? undefined : [only];
  if (work === 'incident') {
    const past = await store.incidentLists.remembered(MEMORIES, projects);
    return past.map(({ id, project, title, rootCause }) => ({
      incidentId: id,
      project,
      subject: title,
      text: rootCause,
    }));
  }
  if (work !== 'review') return [];
  const missesIn = async (project: string): Promise<Memory[]> => {
    const misses = await store.reviews.misses(project, MEMORIES);
    return misses.map(({ incidentId, path, rootCause }) => ({ incidentId, project, subject: path, text: rootCause }));
  };
  return (await Promise.all((projects ?? Object.keys(settings.config.projects)).map(missesIn))).flat();
}

export async function listAgents(
  backend: Backend,
  { project }: AgentQuery = {},
): Promise<{ agents: AgentProfile[]; problems: string[] }> {
  const { services } = backend;
  const [rosters, totals] = await Promise.all([loadRosters(services, project), services.store.tallies.allTime()]);
  const profiles = membersOf(rosters).map((member) => profileOf(backend, member, totals, RUNS_IN_LIST));
  return { agents: await Promise.all(profiles), problems: rosters.problems };
}

export async function showAgent(backend: Backend, name: string, { project }: AgentQuery = {}): Promise<AgentDetail> {
  const member = membersOf(await loadRosters(backend.services, project)).find(({ agent }) => agent.name === name);
  if (!member) throw new NotFoundError(`There is no agent "${name}": list the agents to see their names.`);
  const profile = await profileOf(backend, member, await backend.services.store.tallies.allTime(), RUNS_IN_DETAIL);
  const withSubject = async (run: AgentProfile['runs'][number]): Promise<AgentDetail['runs'][number]> => {
    const found = (await findRun(backend, 'incident', run.runId)) ?? (await findRun(backend, 'review', run.runId));
    return { ...run, subject: found && { kind: found.kind, title: found.title } };
  };
  const runs = await Promise.all(profile.runs.map(withSubject));
  return { ...profile, prompt: member.agent.prompt, runs, memory: await memoryOf(backend, member, project) };
}
