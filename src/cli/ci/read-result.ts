import type { CaseFile } from '../../domain/case-file.ts';
import { toJson } from '../../incident/json.ts';
import { loadIncident } from '../../incident/use-cases/show.ts';
import { renderChangeProof } from '../../render/change-proof.ts';
import { renderDocument } from '../../render/document.ts';
import { inline, paragraphs } from '../../render/markdown.ts';
import { renderReviewReport } from '../../render/review/report.ts';
import { reviewJson } from '../../review/json.ts';
import { proofJson } from '../../review/proof/json.ts';
import { loadReviewView } from '../../review/use-cases/show.ts';
import type { Services } from '../../services/services.ts';
import type { Plan } from './plan.ts';

export interface Result {
  /** A verdict, a proof's outcome, `skipped` or `error`. */
  outcome: string;
  /** Of the pull request that has the fix. */
  url?: string;
  /** Why the job has to fail. */
  failure?: string;
  /** Markdown. */
  summary: string;
  json: unknown;
}

/** What GitHub calls the account of a workflow's own token. */
const ACTIONS_BOT = 'github-actions[bot]';
const NO_WORKFLOWS =
  "**No workflow runs on this pull request**, because the workflow's own token opened it. Close and reopen it to start them, or give the action a `token` of your own.";
const MAY_NOT_OPEN =
  'For the token of a workflow, turn on "Allow GitHub Actions to create and approve pull requests" in the settings of the repository.';
const NOTHING_KEPT =
  'This job keeps no data, so `warroom ship` will not find the incident. To use its fix, `git apply` the diff below.';

function withoutFrontMatter(markdown: string): string {
  return markdown.replace(/^---\n[\s\S]*?\n---\n+/, '');
}

/** A green job would hide that the fix never arrived. */
function whyUndelivered({ shipment, incident }: CaseFile): string | undefined {
  if (shipment?.outcome !== 'declined' || !['push-failed', 'pr-create-failed'].includes(shipment.reason)) return;
  const remedy = shipment.reason === 'pr-create-failed' && incident.project.github ? ` ${MAY_NOT_OPEN}` : '';
  return `The fix was not delivered. ${shipment.detail}${remedy}`;
}

async function shippingNote({ projects }: Services, { incident, shipment, proof }: CaseFile): Promise<string> {
  if (shipment?.outcome !== 'shipped') return proof?.diff ? NOTHING_KEPT : '';
  const forge = await projects.forge(incident.project);
  const pull = await forge.findPullRequest(shipment.branch).catch(() => null);
  return paragraphs(`The fix is in ${inline(shipment.url)}`, pull?.author === ACTIONS_BOT && NO_WORKFLOWS);
}

async function incidentResult(services: Services, id: string): Promise<Result | null> {
  if (!(await services.store.incidents.find(id))) return null;
  const file = await loadIncident({ services }, id);
  return {
    outcome: file.judgement?.verdict ?? 'inconclusive',
    url: file.shipment?.outcome === 'shipped' ? file.shipment.url : file.cover?.url,
    failure: whyUndelivered(file),
    summary: paragraphs(await shippingNote(services, file), withoutFrontMatter(renderDocument(file))),
    json: toJson(services.settings, file),
  };
}

async function reviewResult(services: Services, id: string): Promise<Result | null> {
  if (!(await services.store.reviews.find(id))) return null;
  const view = await loadReviewView({ services }, id);
  const { outcome } = view;
  if (!outcome) return null;
  const summary = withoutFrontMatter(renderReviewReport({ ...view, outcome }));
  return { outcome: outcome.verdict, summary, json: reviewJson(view) };
}

async function proofResult({ store }: Services, id: string): Promise<Result | null> {
  const proof = await store.records.get(id, 'change-proof');
  if (!proof) return null;
  const summary = paragraphs("## warroom's proof", renderChangeProof(proof));
  const failure = proof.outcome === 'unfinished' ? proof.summary : undefined;
  return { outcome: proof.outcome, failure, summary, json: proofJson(proof) };
}

/** Null if the run stopped before it had one. */
export function readResult(services: Services, job: Plan['job'], id: string): Promise<Result | null> {
  if (job === 'review') return reviewResult(services, id);
  return job === 'prove' ? proofResult(services, id) : incidentResult(services, id);
}
