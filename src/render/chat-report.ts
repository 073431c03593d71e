import { type CaseFile, retriesOf } from '../domain/case-file.ts';
import type { RichText, Span } from '../domain/chat/rich-text.ts';
import { finalStateOf, headlineOf, stateOf } from '../domain/incident-state.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { authorOf, causeOf, culpritOf, proofOf, verdictOf, verifyPlanOf } from './facts.ts';
import { nextStep } from './next-step.ts';
import { oneLine } from './terminal.ts';

const MAX_STEPS = 5;

/** Untrusted text as part of one line. The platform's connector escapes it. */
export function brief(text: string, limit = 300): string {
  return truncate(oneLine(text), limit);
}

export function field(label: string, ...value: Span[]): Span[] {
  return [{ bold: `${label}:` }, ' ', ...value];
}

function shipmentLines(file: CaseFile): RichText {
  const { shipment } = file;
  if (shipment?.outcome === 'declined') {
    return [[{ bold: 'Pull request declined' }, ` (${shipment.reason}): ${brief(shipment.detail)}`]];
  }
  if (shipment?.outcome !== 'shipped') {
    return [[{ bold: 'No pull request was tried' }, shipment ? `: ${brief(shipment.detail)}` : '']];
  }
  const plan = verifyPlanOf(file);
  const kind = shipment.fetchCommand ? 'Branch' : 'Pull request';
  const where = shipment.fetchCommand ? { code: brief(shipment.fetchCommand, 600) } : brief(shipment.url);
  return [
    field(shipment.draft ? `Draft ${kind.toLowerCase()}` : kind, where),
    ...(plan.length > 0 ? [[{ bold: 'Verify plan:' }]] : []),
    ...plan.slice(0, MAX_STEPS).map((step) => [`• ${brief(step, 200)}`]),
    ...(plan.length > MAX_STEPS ? [[`• and ${plan.length - MAX_STEPS} more in the document`]] : []),
  ];
}

/** The sentence marks commands with backticks. */
function nextStepLine(file: CaseFile): Span[] {
  const pieces = brief(nextStep(file), 600).split(/`([^`]+)`/);
  return field('Next step', ...pieces.map((piece, index) => (index % 2 === 1 ? { code: piece } : piece)));
}

/** The one report that a team gets about an incident. */
export function renderChatReport(file: CaseFile, documentPath: string): RichText {
  const { incident, classification } = file;
  const culprit = culpritOf(file);
  const ticket = [incident.ticket, file.ticketOutcome].filter(Boolean).join(': ');
  const pair = (first: Span[], second: Span[]): Span[] => [...first, ' · ', ...second];
  return [
    field(`Incident ${brief(incident.id)}`, brief(incident.title, 150)),
    field('State', headlineOf(file, file.shipment ? finalStateOf(file) : stateOf(file))),
    field('Verdict', verdictOf(file)),
    pair(
      field('Surface', brief(classification?.surface ?? 'unclear', 60)),
      field('Severity', classification?.severity ?? 'not rated'),
    ),
    field('Root cause', brief(causeOf(file) ?? file.regression?.summary ?? 'not found', 600)),
    ...(culprit ? [field('Culprit', { code: shortSha(culprit.sha) }, ` ${brief(culprit.subject, 120)}`)] : []),
    ...(culprit && incident.fromTests ? [field('Author', brief(authorOf(culprit)))] : []),
    field('Proof', brief(proofOf(file.proof))),
    pair(field('Doctors', brief(file.doctors.join(', ') || 'none')), field('Retries', String(retriesOf(file)))),
    field('Document', { code: brief(documentPath, 600) }),
    field('Ticket', brief(ticket || 'none')),
    ...shipmentLines(file),
    nextStepLine(file),
  ];
}

/** What came of a fix that somebody approved. */
export function renderShipmentReport(file: CaseFile): RichText {
  return [
    field(`Incident ${brief(file.incident.id)}`, brief(file.incident.title, 150)),
    ...shipmentLines(file),
    nextStepLine(file),
  ];
}
