import { expect, onTestFinished, test } from 'vitest';
import { showRunState } from '../../src/incident/status-comment.ts';
import { claimTicket, closeOutTicket } from '../../src/incident/tickets.ts';
import { draft } from '../integrations/trackers/sites.ts';
import { startBackend } from '../support/backend.ts';
import { emptyCase, shippedCase } from '../support/case-file.ts';
import { startJira } from '../support/jira.ts';
import { storeCase } from '../support/stored-runs.ts';
import { WEBHOOK_SECRETS } from '../support/webhooks.ts';

const { regression, synthesis, judgement, proof, shipment } = shippedCase();

async function setUp() {
  const jira = await startJira();
  onTestFinished(jira.close);
  const { services } = await startBackend({}, { ...WEBHOOK_SECRETS, ...jira.env });
  const project = { ...emptyCase().incident.project, jira: 'SHOP' };
  const tracker = await services.projects.tracker(project);
  const { id: ticket } = await tracker.ensureTicket(draft('bug'));
  const incident = { ...emptyCase().incident, project, ticket, tracked: true, approval: { required: true } };
  await storeCase(services, emptyCase({ incident, finishedAt: null }));
  const { id } = incident;
  return {
    jira,
    services,
    id,
    record: (kind, value) => services.store.records.put(id, kind, value, 1),
    closeOut: () => closeOutTicket(services, { incidentId: id }),
    comments: async () => (await tracker.comments(ticket)).map(({ body }) => body),
  };
}

test('one comment follows a run to its outcome, though the answer to its posting is lost', async () => {
  const { jira, services, id, record, closeOut, comments } = await setUp();
  const says = async (pattern) => expect(await comments()).toEqual([expect.stringMatching(pattern)]);
  jira.fail(/^POST .*comment$/, 'drop', { after: true });
  await claimTicket(services, id);
  await says(/queued/);
  await showRunState(services, id, 'investigating');
  await says(/investigating/);
  await record('regression', regression);
  await showRunState(services, id, 'investigating');
  await says(/found the culprit.*Stack discount codes/s);

  await record('synthesis', synthesis);
  await record('proof', proof);
  await record('judgement', judgement);
  await closeOut();
  await says(/waiting for approval.*Stack discount codes.*`@warroom approve`/s);
  await record('shipment', shipment);
  await closeOut();
  await services.store.incidents.finish(id, '2026-03-05', { verdict: 'validated' });
  await showRunState(services, id, 'investigating');
  await says(/solved/);
});

test('a comment that may not be edited fails nothing, and the outcome is still told, once', async () => {
  const { jira, services, id, closeOut, comments } = await setUp();
  jira.fail(/^PUT .*comment/, { status: 400 }, { times: Infinity });
  await claimTicket(services, id);
  await showRunState(services, id, 'investigating');
  expect((await services.store.events.after(id)).at(-1).text).toMatch(/comment could not be updated/);
  await closeOut();
  await closeOut();
  expect(await comments()).toEqual([expect.stringContaining('queued'), expect.stringContaining('blocked')]);
});
