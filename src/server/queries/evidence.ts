import { describeReproduction, type ReproductionRun } from '../../domain/reproduction.ts';
import { culpritOf } from '../../render/facts.ts';
import type { Backend } from '../backend.ts';
import { loadIncident } from '../../incident/use-cases/show.ts';

function shown(run: ReproductionRun | null | undefined) {
  return run ? { exitCode: run.exitCode, output: run.output, hasScreenshot: Boolean(run.screenshot) } : null;
}

/** What an incident's verdict rests on. */
export async function showEvidence(backend: Backend, reference: string) {
  const file = await loadIncident(backend, reference);
  const { incident, suspects, reproduction, regression, proof, findings, judgement } = file;
  return {
    complaint: incident.complaint,
    suspects,
    reproduction: reproduction && describeReproduction(reproduction),
    culprit: culpritOf(file),
    probes: regression?.probes ?? [],
    before: shown(proof?.before),
    after: shown(proof?.after),
    findings: findings.map(({ doctor, pass, rootCause, confidence }) => ({ doctor, pass, rootCause, confidence })),
    reasoning: judgement?.reasoning ?? null,
    objections: judgement?.objections ?? [],
  };
}
