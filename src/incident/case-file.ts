import { type Expense, total } from '../domain/budget.ts';
import { type CaseFile, decidingPass, type Incident, type Pass, REGRESSION_DOCTOR } from '../domain/case-file.ts';
import { totalUsage } from '../domain/cost.ts';
import type { Gate } from '../domain/decisions.ts';
import type { RegressionReport } from '../domain/evidence.ts';
import { type FlagClearance, withClearedFlags } from '../domain/flag-clearance.ts';
import type { Course } from '../domain/incident-state.ts';
import { heldChecks } from '../domain/objection.ts';
import type { RecordKinds } from '../domain/records.ts';
import { withComments } from '../domain/thread.ts';
import type { ProofRequest } from '../evidence/proof/prove.ts';
import type { RepoAtCommit } from '../services/projects.ts';
import type { IncidentStores } from './context.ts';

export function repositoryOf({ id, project, base }: Incident): RepoAtCommit {
  return { runId: id, project, base };
}

async function loadPasses({ records }: IncidentStores, id: string): Promise<Pass[]> {
  const [revisions, syntheses, proofs, opinions, judgements] = await Promise.all([
    records.all(id, 'revision'),
    records.all(id, 'synthesis'),
    records.all(id, 'proof'),
    records.all(id, 'opinion'),
    records.all(id, 'judgement'),
  ]);
  for (const [pass, proof] of proofs) proofs.set(pass, withClearedFlags(proof, opinions.get(pass)?.cleared));
  return [...new Set([...revisions.keys(), ...syntheses.keys(), ...judgements.keys()])].sort().map((pass) => ({
    revision: revisions.get(pass),
    synthesis: syntheses.get(pass) ?? null,
    proof: proofs.get(pass) ?? null,
    opinion: opinions.get(pass) ?? null,
    judgement: judgements.get(pass) ?? null,
  }));
}

export const GATE_RECORDS = ['decision', 'cancelled', 'cancelled-by', 'shipping', 'shipment', 'retried-as'] as const;

export function gateOf(latest: Partial<Pick<RecordKinds, (typeof GATE_RECORDS)[number]>>): Gate {
  return {
    decision: latest.decision ?? null,
    cancelled: latest.cancelled ?? false,
    cancelledBy: (latest.cancelled && latest['cancelled-by']) || null,
    shipping: latest.shipping ?? null,
    shipment: latest.shipment ?? null,
    retriedAs: latest['retried-as'] ?? null,
  };
}

export const COURSE_RECORDS = [
  ...GATE_RECORDS,
  'tests',
  'failure',
  'stood-down',
  'cover',
  'question',
  'aftermath',
  'relapse',
] as const;

export function courseOf(
  latest: Partial<Pick<RecordKinds, (typeof COURSE_RECORDS)[number]>>,
): Gate & Omit<Course, 'finishedAt'> {
  return {
    ...gateOf(latest),
    tests: latest.tests ?? null,
    failure: latest.failure ?? null,
    stoodDown: latest['stood-down'] ?? null,
    cover: latest.cover ?? null,
    question: latest.question ?? null,
    aftermath: latest.aftermath ?? null,
    relapse: latest.relapse ?? null,
  };
}

const SINGLE_RECORDS = [
  ...COURSE_RECORDS,
  'retry-of',
  'related',
  'classification',
  'suspects',
  'reproduction',
  'hindsight',
  'delivery',
  'ticket-outcome',
  'after-merge',
  'failed-fix',
] as const;

function usageOf(expenses: Expense[], searches: RegressionReport[], passes: Pass[]): CaseFile['usage'] {
  return {
    ...totalUsage(expenses),
    reproRuns: total([...searches, ...passes.map(({ proof }) => proof)], (run) => run?.reproRuns ?? 0),
    bisectRuns: total(searches, ({ bisectRuns }) => bisectRuns),
  };
}

/** Gathers all that the store holds on one incident. */
export async function loadCaseFile(store: IncidentStores, id: string): Promise<CaseFile> {
  const { records } = store;
  const [{ incident, finishedAt }, latest, passes, agents, expenses, events, searches, plans, findings, notes] =
    await Promise.all([
      store.incidents.get(id),
      records.latestOf(id, [...SINGLE_RECORDS]),
      loadPasses(store, id),
      store.agents.ofRun(id),
      store.agents.expenses(id),
      store.events.after(id),
      records.values(id, 'regression'),
      records.values(id, 'shipping-plan'),
      records.values(id, 'finding'),
      records.values(id, 'note'),
    ]);
  const shipped = plans.findLast(({ pushed }) => pushed);
  // A revision speaks for the incident only once it is on the branch.
  const counted = passes.filter(({ revision }, index) => !revision || shipped?.revision?.pass === index + 1);
  const diagnosed = counted.findLast(({ synthesis }) => synthesis);
  const sent = agents.filter(({ role }) => role === 'doctor').map(({ name }) => name);
  // A retry may have a doctor's finding from the attempt before it.
  const doctors = [...sent, ...findings.map(({ doctor }) => doctor)];
  return {
    incident,
    related: latest.related ?? [],
    classification: latest.classification ?? null,
    suspects: latest.suspects ?? [],
    reproduction: latest.reproduction ?? null,
    regression: searches.at(-1) ?? null,
    doctors: [...new Set([...(searches.length > 0 ? [REGRESSION_DOCTOR] : []), ...doctors])],
    agents,
    findings,
    passes,
    judgement: counted.at(-1)?.judgement ?? null,
    proof: shipped?.proof ?? diagnosed?.proof ?? null,
    synthesis: diagnosed?.synthesis ?? null,
    amended: shipped?.amended ?? false,
    hindsight: latest.hindsight ?? null,
    notes,
    ...courseOf(latest),
    retryOf: latest['retry-of'] ?? null,
    afterMerge: latest['after-merge'] ?? null,
    failedFix: latest['failed-fix'] ?? null,
    delivery: latest.delivery ?? null,
    ticketOutcome: latest['ticket-outcome'] ?? null,
    usage: usageOf(expenses, searches, passes),
    timeline: events.filter(({ level }) => level === 'milestone').map(({ at, actor, text }) => ({ at, actor, text })),
    finishedAt,
  };
}

/** The flags that the validator cleared for the fix that counts. They do not carry over to a person's edit. */
export function clearedFlagsOf(file: CaseFile, amended = false): FlagClearance[] {
  return (!amended && decidingPass(file)?.opinion?.cleared) || [];
}

/** What every proof of an incident is told, whichever fix it is of and whenever it runs. */
export function knownToProof({
  incident,
  regression,
  passes,
}: CaseFile): Pick<ProofRequest, 'complaint' | 'hang' | 'heldChecks'> {
  return { complaint: withComments(incident), hang: regression?.hang, heldChecks: heldChecks(passes) };
}

export interface PassRef {
  incidentId: string;
  pass: number;
}

/** The case as one pass sees it: with that pass's own diagnosis and proof, and for a revision, at the branch's base. */
export async function loadPass(store: IncidentStores, { incidentId, pass }: PassRef): Promise<CaseFile & Pass> {
  const file = await loadCaseFile(store, incidentId);
  const own = file.passes[pass - 1] ?? { synthesis: null, proof: null, opinion: null, judgement: null };
  const reproduction = own.revision?.reproduction ?? file.reproduction;
  return {
    ...file,
    ...own,
    reproduction,
    incident: { ...file.incident, base: own.revision?.base ?? file.incident.base },
  };
}
