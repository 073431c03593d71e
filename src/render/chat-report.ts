import { type CaseFile, retriesOf } from '../domain/case-file.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { causeOf, culpritOf, proofOf, verdictOf, verifyPlanOf } from './facts.ts';
import { nextStep } from './next-step.ts';
import { oneLine } from './terminal.ts';

const MAX_STEPS = 5;

/** Untrusted text as part of one line of Slack's mrkdwn: it can hold no mention, disguised link or code block. */
export function forSlack(text: string, limit = 300): string {
  return truncate(oneLine(text), limit)
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/@(?=here|channel|everyone)|`(?=``)/gi, '$&\u200b');
}

function shipmentLines(file: CaseFile): string[] {
  const { shipment } = file;
  if (shipment?.outcome === 'declined') {
    return [`*Pull request declined* (${shipment.reason}): ${forSlack(shipment.detail)}`];
  }
  if (shipment?.outcome !== 'shipped')
    return [`*No pull request was tried*${shipment ? `: ${forSlack(shipment.detail)}` : ''}`];
  const plan = verifyPlanOf(file);
  const where = shipment.fetchCommand ? `\`${forSlack(shipment.fetchCommand, 600)}\`` : forSlack(shipment.url);
  return [
    `*${shipment.draft ? 'Draft pull request' : 'Pull request'}:* ${where}`,
    ...(plan.length > 0 ? ['*Verify plan:*'] : []),
    ...plan.slice(0, MAX_STEPS).map((step) => `• ${forSlack(step, 200)}`),
    ...(plan.length > MAX_STEPS ? [`• and ${plan.length - MAX_STEPS} more in the document`] : []),
  ];
}

/** The one report that a team gets about an incident, in Slack's mrkdwn. */
export function renderChatReport(file: CaseFile, documentPath: string): string {
  const { incident, classification } = file;
  const culprit = culpritOf(file);
  const ticket = [incident.ticket, file.ticketOutcome].filter(Boolean).join(': ');
  const lines = [
    `*Incident ${forSlack(incident.id)}:* ${forSlack(incident.title, 150)}`,
    `*Verdict:* ${verdictOf(file)}`,
    `*Surface:* ${forSlack(classification?.surface ?? 'unclear', 60)} · *Severity:* ${classification?.severity ?? 'not rated'}`,
    `*Root cause:* ${forSlack(causeOf(file) ?? file.regression?.summary ?? 'not found', 600)}`,
    culprit && `*Culprit:* \`${shortSha(culprit.sha)}\` ${forSlack(culprit.subject, 120)}`,
    `*Proof:* ${forSlack(proofOf(file.proof))}`,
    `*Doctors:* ${forSlack(file.doctors.join(', ') || 'none')} · *Retries:* ${retriesOf(file)}`,
    `*Document:* \`${forSlack(documentPath, 600)}\``,
    `*Ticket:* ${forSlack(ticket || 'none')}`,
    ...shipmentLines(file),
    `*Next step:* ${forSlack(nextStep(file), 600)}`,
  ];
  return lines.filter(Boolean).join('\n');
}
