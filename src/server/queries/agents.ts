import { loadRoster } from '../../agent/definitions/roster.ts';
import { readAndCompare, readOnly } from '../../agent/loop/brief-agent.ts';
import type { Config } from '../../config/schema.ts';
import type { AgentDefinition, AgentRole } from '../../domain/agent.ts';
import { NotFoundError } from '../../domain/errors.ts';
import { VALIDATOR } from '../../domain/review/verdict.ts';
import { CORRECTNESS } from '../../review/triage/choose-reviewers.ts';
import { packageRoot } from '../../services/package-root.ts';
import { findRun } from '../../services/runs.ts';
import { sumOf, type Tally } from '../../store/tallies.ts';
import type { Backend } from '../backend.ts';
import type { AgentDetail, AgentProfile, Memory } from '../schemas/agent.ts';

const RUNS_IN_LIST = 5;
const RUNS_IN_DETAIL = 20;
const MEMORIES = 10;

function triggersOf({ name, role, paths }: AgentDefinition, { sweep }: Config): string[] {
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

/** The built-in agents and the user's. A repository's own exist only at the commit that a run starts from. */
async function roster({ services: { settings } }: Backend): Promise<AgentDefinition[]> {
  const sources = { builtInDir: packageRoot(), userDir: settings.home, mcpServers: settings.config.mcpServers };
  return (await loadRoster(sources)).agents;
}

async function profileOf(backend: Backend, agent: AgentDefinition, all: Tally[], runs: number): Promise<AgentProfile> {
  const { store, settings } = backend.services;
  const { name, role, description, model } = agent;
  const compares = role === 'reviewer' || name === VALIDATOR;
  const limited = name.startsWith('review-') ? readOnly(agent) : agent;
  const { tools } = compares ? readAndCompare(agent) : limited;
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
  return { name, role, mandate: description, model, tools, triggers, totals, runs: latest };
}

async function memoryOf({ services: { store, settings } }: Backend, role: AgentRole): Promise<Memory[]> {
  if (role === 'other') return [];
  if (role !== 'reviewer') {
    const past = await store.incidentLists.remembered(MEMORIES);
    return past.map(({ id, project, title, rootCause }) => ({
      incidentId: id,
      project,
      subject: title,
      text: rootCause,
    }));
  }
  const missesIn = async (project: string): Promise<Memory[]> => {
    const misses = await store.reviews.misses(project, MEMORIES);
    return misses.map(({ incidentId, path, rootCause }) => ({ incidentId, project, subject: path, text: rootCause }));
  };
  return (await Promise.all(Object.keys(settings.config.projects).map(missesIn))).flat();
}

export async function listAgents(backend: Backend): Promise<{ agents: AgentProfile[] }> {
  const [agents, totals] = await Promise.all([roster(backend), backend.services.store.tallies.allTime()]);
  return { agents: await Promise.all(agents.map((agent) => profileOf(backend, agent, totals, RUNS_IN_LIST))) };
}

export async function showAgent(backend: Backend, name: string): Promise<AgentDetail> {
  const agent = (await roster(backend)).find((candidate) => candidate.name === name);
  if (!agent) throw new NotFoundError(`There is no agent "${name}": list the agents to see their names.`);
  const profile = await profileOf(backend, agent, await backend.services.store.tallies.allTime(), RUNS_IN_DETAIL);
  const withSubject = async (run: AgentProfile['runs'][number]): Promise<AgentDetail['runs'][number]> => {
    const found = (await findRun(backend, 'incident', run.runId)) ?? (await findRun(backend, 'review', run.runId));
    return { ...run, subject: found && { kind: found.kind, title: found.title } };
  };
  const runs = await Promise.all(profile.runs.map(withSubject));
  return { ...profile, prompt: agent.prompt, runs, memory: await memoryOf(backend, agent.role) };
}
