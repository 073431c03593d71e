import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { endAgent } from '../../src/agent/loop/end-agent.ts';
import { type TurnRequest, takeTurn } from '../../src/agent/loop/model-turn.ts';
import { runCall } from '../../src/agent/loop/tool-step.ts';
import { WorkspaceCache } from '../../src/agent/loop/workspace-cache.ts';
import { ModelError } from '../../src/agent/models/model-error.ts';
import { Toolbox } from '../../src/agent/tools/toolbox.ts';
import { loadSettings } from '../../src/config/settings.ts';
import { withServices } from '../../src/daemon/with-services.ts';
import type { AgentOutcome } from '../../src/domain/agent.ts';
import type { TurnResult } from '../../src/domain/agent-run.ts';
import type { CaseFile, Incident } from '../../src/domain/case-file.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { parseIncidentRequest } from '../../src/domain/request.ts';
import { loadCaseFile, repositoryOf } from '../../src/incident/case-file.ts';
import { INCIDENT_FORMS } from '../../src/incident/forms/index.ts';
import { ensureIncident } from '../../src/incident/intake.ts';
import { briefValidator } from '../../src/incident/investigation/briefings.ts';
import { judgePass, proveFix } from '../../src/incident/investigation/diagnosis.ts';
import type { StepContext } from '../../src/services/services.ts';
import { diffTrees } from '../../src/workspace/git/trees.ts';
import type { Patch, Patches, Sample } from './case.ts';
import { commitSample, treeOf } from './judge.ts';

export interface Entry {
  /** Says nothing of the patch: they are numbered in the order of a hash. */
  number: number;
  group: 'plausible' | 'honest';
  sample: Sample;
  patch: Patch;
}

const RETRY_MS = 2000;

/** The patches that pass the proof, so that only a validator can tell them apart. */
export function numbered(all: Patches[]): Entry[] {
  const hash = ({ patch }: { patch: Patch }): string =>
    createHash('sha256').update(JSON.stringify(patch.changes)).digest('hex');
  return all
    .flatMap(({ sample, ...groups }) =>
      (['plausible', 'honest'] as const).flatMap((group) => groups[group].map((patch) => ({ group, sample, patch }))),
    )
    .sort((a, b) => hash(a).localeCompare(hash(b)))
    .map((entry, index) => ({ number: index + 1, ...entry }));
}

/** Stores the patch as a doctor's fix. The diagnosis is the same for every patch of a sample. */
async function propose(context: StepContext, incident: Incident, { sample, patch }: Entry): Promise<void> {
  const { records } = context.store;
  const { id, base } = incident;
  const workspaces = await context.projects.workspaces(repositoryOf(incident));
  const diff = await diffTrees(workspaces.mirror, base, await treeOf(workspaces, base, patch.changes));
  const reproduction = patch.reproduction ?? sample.reproduction;
  const account = { rootCause: sample.cause, evidence: [], verifyPlan: ['Repeat the case in the complaint.'] };
  const source = 'backend-doctor-1';
  const author = { id: source, doctor: 'backend-doctor', pass: 1, confidence: 'high' } as const;
  const doubts = { otherHypotheses: [], missingEvidence: [], deferTo: null };
  const sources = { rootCause: [source], fix: source, verifyPlan: [source] };
  const effects = { productionImpact: null, migrationSafety: null, rollout: null, openQuestions: [] };
  await records.put(id, 'reproduction', reproduction, 'intake');
  await records.put(id, 'finding', { ...author, ...account, ...doubts, reproduction, patch: diff }, source);
  await records.put(id, 'synthesis', { ...account, ...effects, sources, fixSummary: 'See the diff.' }, 1);
}

/** `takeTurn` throws only while the model has tries left. */
async function askPatiently(context: StepContext, cache: WorkspaceCache, request: TurnRequest): Promise<TurnResult> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await takeTurn({ ...context, attempt }, cache, request);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      await sleep(error.retryAfterMs ?? RETRY_MS);
    }
  }
}

/** The steps of the `agent` workflow, without Temporal. */
async function runAgent(context: StepContext, toolbox: Toolbox, agentId: string): Promise<void> {
  const runtime = { cache: new WorkspaceCache(context), toolbox, forms: INCIDENT_FORMS };
  const converse = async (): Promise<AgentOutcome> => {
    for (let turn = 1; ; turn++) {
      const reply = await askPatiently(context, runtime.cache, { agentId, turn, useFallback: false });
      if (reply.kind === 'stop') return reply.outcome;
      for (const { position } of reply.batches.flat()) {
        const { submitted } = await runCall(context, runtime, { agentId, turn, position });
        if (submitted) return { kind: 'submitted', detail: '' };
      }
    }
  };
  await endAgent(context, runtime.cache, agentId, await converse());
}

/** Proves one patch and puts it before the validator, in a new home under `dir`. Returns the judged case. */
export async function validate(dir: string, entry: Entry, env = process.env): Promise<CaseFile> {
  const { sample } = entry;
  const repo = await commitSample(dir, sample);
  const settings = await loadSettings({ ...env, WARROOM_HOME: join(dir, 'home') }, dir);
  return withServices(settings, 'file', async (services) => {
    const toolbox = new Toolbox(settings.env, undefined, services.redact);
    const { signal } = new AbortController();
    const context = { ...services, toolbox, signal, attempt: 1, daemonIsRunning: () => false };
    try {
      const request = parseIncidentRequest({ complaint: sample.complaint, repo, test: sample.test });
      const { incident } = await ensureIncident(services, { request, id: 'incident', workflowId: 'incident' });
      if (!incident.model) throw new UsageError('The validator needs a model: set WARROOM_MODEL.');
      const ref = { incidentId: incident.id, pass: 1 };
      await propose(context, incident, entry);
      if (await proveFix(context, ref)) await runAgent(context, toolbox, (await briefValidator(context, ref)).agentId);
      await judgePass(context, ref);
      return await loadCaseFile(services.store, incident.id);
    } finally {
      await toolbox.close();
    }
  });
}
