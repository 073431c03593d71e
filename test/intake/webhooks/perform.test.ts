import { expect, onTestFinished, test, vi } from 'vitest';
import { createDeliveryHandler } from '../../../src/daemon/use-cases.ts';
import { draft } from '../../integrations/trackers/sites.ts';
import { startBackend } from '../../support/backend.ts';
import { startJira } from '../../support/jira.ts';

test('a label starts no run on a ticket that is closed by then, but does where the tracker cannot say', async () => {
  const jira = await startJira();
  onTestFinished(jira.close);
  const shop = { repo: 'https://example.com/shop.git', jira: 'SHOP' };
  const { services } = await startBackend({ projects: { shop } }, jira.env);
  const start = vi.fn(async () => ({ firstExecutionRunId: 'run' }));
  const client = { withDeadline: (_, call) => call(), workflow: { start } };
  const { perform } = createDeliveryHandler(services, { current: { client } });
  const label = (ticket) => perform({ key: ticket, action: { kind: 'investigate', project: 'shop', ticket } });
  const tracker = await services.projects.tracker({ ...shop, name: 'shop' });
  const { id: open } = await tracker.ensureTicket(draft('open'));
  const { id: closed } = await tracker.ensureTicket(draft('closed'));
  await tracker.update(closed, { status: 'done' });

  expect(await label(closed)).toBe(`Ticket ${closed} is closed.`);
  await label(open);
  jira.fail(/SHOP-2/, { status: 403 });
  await label(closed);
  expect(start.mock.calls.map(([, { args }]) => args[0].ticket)).toEqual([open, closed]);
});
