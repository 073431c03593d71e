import type { CaseFile, Shipment } from '../domain/case-file.ts';
import { headlineOf } from '../domain/incident-state.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { authorOf, causeOf, culpritOf, proofOf, verdictOf } from './facts.ts';
import { nextStep } from './next-step.ts';
import { labelledLines, oneLine } from './terminal.ts';

const brief = (text: string): string => truncate(oneLine(text), 200);

function causeRow(file: CaseFile): [string, string] {
  const culprit = culpritOf(file);
  if (culprit)
    return ['Culprit', `${brief(`${shortSha(culprit.sha)} ${culprit.subject}`)} (${brief(authorOf(culprit))})`];
  return ['Cause', brief(causeOf(file) ?? file.regression?.summary ?? file.tests?.summary ?? 'not found')];
}

function shipmentRow(shipment: Shipment | null): [string, string] {
  if (!shipment) return ['Branch', 'none'];
  if (shipment.outcome === 'skipped') return ['Branch', `none: ${brief(shipment.detail)}`];
  if (shipment.outcome === 'declined') return ['Branch', `declined (${shipment.reason}): ${brief(shipment.detail)}`];
  const { branch, draft, fetchCommand, url } = shipment;
  const name = draft ? `${branch} (draft)` : branch;
  return fetchCommand ? ['Branch', `${name}, get it with: ${fetchCommand}`] : ['PR', `${url} from ${name}`];
}

/** Eight lines for the terminal, without a final newline. Paths and commands are whole, so that they can be copied. */
export function renderSummary(file: CaseFile, documentPath: string): string {
  return labelledLines([
    ['Incident', `${file.incident.id}: ${brief(file.incident.title)}`],
    ['State', headlineOf(file)],
    ['Verdict', verdictOf(file)],
    causeRow(file),
    ['Proof', brief(proofOf(file.proof))],
    shipmentRow(file.shipment),
    ['Document', documentPath],
    ['Next', nextStep(file)],
  ]);
}
