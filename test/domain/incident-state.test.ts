import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  awaitsDecision,
  finalStateOf,
  headlineOf,
  INCIDENT_STATES,
  STATES,
  stateOf,
} from '../../src/domain/incident-state.ts';
import { ticketOutcome } from '../../src/domain/ticket-outcome.ts';
import { renderChatReport } from '../../src/render/chat-report.ts';
import { renderSummary } from '../../src/render/summary.ts';
import { renderTicketNote } from '../../src/render/ticket-note.ts';
import { standingOf } from '../../src/web/pages/incidents/standing.ts';
import { shippedCase } from '../support/case-file.ts';

const { judgement, proof, shipment, finishedAt } = shippedCase();
const rarely = (...values) => fc.oneof({ weight: 6, arbitrary: fc.constant(null) }, fc.constantFrom(...values));
const shipped = fc
  .record({ draft: fc.boolean(), fetchCommand: fc.constantFrom(null, 'git fetch x') })
  .map((kind) => ({ ...shipment, ...kind, url: kind.fetchCommand ? '/pull-requests/1.md' : shipment.url }));
const unshipped = fc.constantFrom(
  null,
  { outcome: 'skipped', detail: 'Not asked for.' },
  { outcome: 'declined', reason: 'push-failed', detail: 'No access.' },
);
const asked = { text: 'Which page?', deadline: finishedAt };

const anyCase = fc
  .record({
    finishedAt: fc.constantFrom(finishedAt, finishedAt, finishedAt, null),
    judgement: fc
      .constantFrom(null, 'validated', 'conditional', 'rejected', 'inconclusive')
      .map((verdict) => verdict && { ...judgement, verdict }),
    proof: fc.constantFrom(proof, null),
    shipment: fc.oneof({ weight: 3, arbitrary: unshipped }, shipped),
    shipping: rarely('asked', 'pushing'),
    decision: rarely({ outcome: 'approved' }, { outcome: 'rejected' }, { outcome: 'expired' }),
    cancelled: rarely(true),
    retriedAs: rarely({ id: 'next' }),
    stoodDown: rarely('The build is green.'),
    cover: rarely({ url: shipment.url, branch: 'theirs' }),
    question: rarely(asked, { ...asked, ending: { outcome: 'answered', next: 'next' } }),
    failure: rarely('The disk is full.'),
    tests: rarely({ outcome: 'green', summary: 'All pass.' }),
    aftermath: rarely(...['merged', 'closed', 'stalled'].map((outcome) => ({ outcome, detail: 'So it went.' }))),
    relapse: rarely({ detail: 'It is back.', incident: null }),
  })
  .map((facts) =>
    shippedCase(facts.shipment?.outcome === 'shipped' ? facts : { ...facts, aftermath: null, relapse: null }),
  );

const holds = (check) => fc.assert(fc.property(anyCase, check), { seed: 18, numRuns: 500 });

test('every state can be reached, and has a label of its own', () => {
  const reached = new Set(fc.sample(anyCase, { seed: 18, numRuns: 5000 }).map(stateOf));
  expect([...reached].sort()).toEqual([...INCIDENT_STATES].sort());
  expect(new Set(Object.values(STATES).map(({ label }) => label)).size).toBe(INCIDENT_STATES.length);
});

test('green means that a fix is on its way or in, and busy that something is at work', () => {
  holds((file) => {
    const { tone } = STATES[stateOf(file)];
    const isShipped = file.shipment?.outcome === 'shipped';
    if (tone === 'good') {
      expect(isShipped ? !file.relapse && file.aftermath?.outcome !== 'closed' : file.cover && !file.cancelled).toBe(
        true,
      );
    }
    expect(tone === 'busy').toBe(!file.finishedAt || Boolean(file.shipping && !isShipped));
  });
});

test('a run that was stopped or broke down is never merely inconclusive, and a stopped fix awaits nobody', () => {
  holds((file) => {
    if (file.cancelled || file.failure) expect(['inconclusive', 'no-fix-held']).not.toContain(stateOf(file));
    if (file.cancelled || file.retriedAs || file.decision?.outcome === 'rejected')
      expect(awaitsDecision(file)).toBe(false);
  });
});

test('the page, the terminal, the chat and the ticket say the same', () => {
  holds((open) => {
    const file = { ...open, finishedAt };
    expect(finalStateOf(open)).toBe(stateOf(file));
    const headline = headlineOf(file);
    const note = renderTicketNote(file, ticketOutcome(file), finishedAt);
    expect(standingOf(file).headline).toBe(headline);
    for (const text of [renderSummary(file, ''), JSON.stringify(renderChatReport(file, '')), note]) {
      expect(text).toContain(headline);
    }
    if (file.shipment?.fetchCommand && !file.aftermath && !file.relapse) expect(note).not.toMatch(/pull request/i);
  });
});
