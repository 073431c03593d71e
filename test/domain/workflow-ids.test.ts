import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workflowIds } from '../../src/domain/workflow-ids.ts';

test('each id is spelt as 0.1.0 spelt it', () => {
  const spelt: Record<keyof typeof workflowIds, [string, string]> = {
    incident: [workflowIds.incident('cart-total', '3f9a2c1b'), 'incident-cart-total-3f9a2c1b'],
    ticketIncident: [workflowIds.ticketIncident('Shop', 'WR-7', '3f9a2c1b00'), 'incident-shop-wr-7-3f9a2c1b00'],
    windUp: [workflowIds.windUp('3f9a2c1b'), 'wind-up-3f9a2c1b'],
    approval: [workflowIds.approval('3f9a2c1b'), 'approval-3f9a2c1b'],
    ship: [workflowIds.ship('3f9a2c1b'), 'ship-3f9a2c1b'],
    follow: [workflowIds.follow('shop', 'warroom/cart'), 'follow-shop-warroom/cart'],
    agent: [workflowIds.agent('3f9a2c1b-validator'), 'agent-3f9a2c1b-validator'],
    review: [workflowIds.review('fix-0a1b2c3d'), 'review-fix-0a1b2c3d'],
    pullRequestReview: [workflowIds.pullRequestReview('shop', 12, 'a'.repeat(40)), 'review-shop-12-aaaaaaaaaa'],
    chatReview: [workflowIds.chatReview('0a1b2c3d'), 'chat-review-0a1b2c3d'],
    chatDelivery: [workflowIds.chatDelivery('mbx_1'), 'chat-mbx_1'],
    requestedSweep: [workflowIds.requestedSweep('0123456789abcdef'), 'sweep-on-request-01234567'],
    scheduled: [workflowIds.scheduled('daily-sweep', 'warroom'), 'daily-sweep@warroom'],
  };
  for (const [made, released] of Object.values(spelt)) expect(made).toBe(released);
});

test('no other module spells one', () => {
  const spellsOne = /(workflowId(:| =) |(getHandle|WorkflowHandle)\()[`']/;
  const sources = ['src', 'workflows', 'activities']
    .flatMap((root) => readdirSync(root, { recursive: true }).map((path) => `${root}/${path}`))
    .filter((path) => /\.tsx?$/.test(path));
  expect(sources.length).toBeGreaterThan(100);
  expect(sources.filter((path) => spellsOne.test(readFileSync(path, 'utf8')))).toEqual([]);
});
