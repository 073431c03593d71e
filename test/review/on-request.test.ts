import { expect, test, vi } from 'vitest';
import { seriesOf } from '../../src/review/targets/scope.ts';
import { cancelReviews, reviewOnRequest } from '../../src/review/use-cases/on-request.ts';
import { startBackend } from '../support/backend.ts';
import { emptyCase } from '../support/case-file.ts';

test("a pull request's review is started to be posted, once for a commit, and can be cancelled", async () => {
  const { services } = await startBackend({});
  const { project } = emptyCase().incident;
  const asked = { id: 'first', project, number: 3, head: 'a'.repeat(40) };
  const scope = { kind: 'pull', title: 'A change', series: seriesOf(project, 'pull', 3), head: asked.head };
  const open = (_, workflowId, { id, post }) =>
    services.store.reviews.add({ id, name: id, openedAt: '2026-03-04', project, scope, post }, workflowId);
  const workflows = { start: vi.fn(open), status: async () => 'running', cancel: vi.fn() };
  const context = { services, workflows };

  await reviewOnRequest(context, asked);
  await expect(reviewOnRequest(context, { ...asked, id: 'second' })).rejects.toThrow(/under way/);
  const request = { id: 'first', project: project.name, targets: ['#3'], post: true };
  expect(workflows.start.mock.calls).toEqual([['review', 'review-first', request]]);

  await expect(cancelReviews(context, { ...asked, number: 4 })).rejects.toThrow(/nothing to cancel/);
  await cancelReviews(context, asked);
  expect(workflows.cancel.mock.calls).toEqual([['review-first']]);
});
