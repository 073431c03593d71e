import { total } from '../domain/budget.ts';
import { type CaseFile, type Incident, type Pass, REGRESSION_DOCTOR } from '../domain/case-file.ts';
import type { Site } from '../services/projects.ts';
import type { Store } from '../store/store.ts';

export function siteOf({ id, project, base }: Incident): Site {
  return { runId: id, project, base };
}

async function loadPasses({ records }: Store, id: string): Promise<Pass[]> {
  const [syntheses, proofs, opinions, judgements] = await Promise.all([
    records.all(id, 'synthesis'),
    records.all(id, 'proof'),
    records.all(id, 'opinion'),
    records.all(id, 'judgement'),
  ]);
  return [...new Set([...syntheses.keys(), ...judgements.keys()])].sort().map((pass) => ({
    synthesis: syntheses.get(pass) ?? null,
    proof: proofs.get(pass) ?? null,
    opinion: opinions.get(pass) ?? null,
    judgement: judgements.get(pass) ?? null,
  }));
}

/** Gathers all that the store holds on one incident. */
export async function loadCaseFile(store: Store, id: string): Promise<CaseFile> {
  const { records } = store;
  const [{ incident, finishedAt }, passes, agents, expenses, events, searches, plans] = await Promise.all([
    store.incidents.get(id),
    loadPasses(store, id),
    store.agents.ofRun(id),
    store.agents.expenses(id),
    store.events.after(id),
    records.all(id, 'regression'),
    records.all(id, 'shipping-plan'),
  ]);
  const regressions = [...searches.values()];
  const diagnosed = passes.findLast(({ synthesis }) => synthesis);
  const shipped = [...plans.values()].findLast(({ pushed }) => pushed);
  const doctors = agents.filter(({ role }) => role === 'doctor').map(({ name }) => name);
  return {
    incident,
    related: (await records.latest(id, 'related')) ?? [],
    classification: await records.latest(id, 'classification'),
    suspects: (await records.latest(id, 'suspects')) ?? [],
    reproduction: await records.latest(id, 'reproduction'),
    regression: regressions.at(-1) ?? null,
    doctors: [...new Set([...(regressions.length > 0 ? [REGRESSION_DOCTOR] : []), ...doctors])],
    agents,
    findings: [...(await records.all(id, 'finding')).values()],
    passes,
    judgement: passes.at(-1)?.judgement ?? null,
    proof: shipped?.proof ?? diagnosed?.proof ?? null,
    synthesis: diagnosed?.synthesis ?? null,
    amended: shipped?.amended ?? false,
    failure: await records.latest(id, 'failure'),
    shipment: await records.latest(id, 'shipment'),
    delivery: await records.latest(id, 'delivery'),
    ticketOutcome: null,
    usage: {
      inputTokens: total(expenses, ({ inputTokens }) => inputTokens),
      outputTokens: total(expenses, ({ outputTokens }) => outputTokens),
      costUsd: total(expenses, ({ costUsd }) => costUsd),
      reproRuns: total([...regressions, ...passes.map(({ proof }) => proof)], (run) => run?.reproRuns ?? 0),
      bisectRuns: total(regressions, ({ bisectRuns }) => bisectRuns),
    },
    timeline: events.filter(({ level }) => level === 'milestone').map(({ at, actor, text }) => ({ at, actor, text })),
    finishedAt,
  };
}
