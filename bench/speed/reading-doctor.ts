import { randomUUID } from 'node:crypto';
import { UnavailableError } from '../../src/domain/errors.ts';
import { classify, finding } from '../../test/support/cart.ts';
import { call } from '../../test/support/model.ts';
import type { Site } from './site.ts';

const LINE_BYTES = 100;

/** `count` files of `bytes` each, no two alike. */
export function pagesOf(count: number, bytes: number): Record<string, string> {
  const line = (page: number, row: number): string =>
    `${`const row${row} = total(carts[${page}]);`.padEnd(LINE_BYTES - 1, ' // and so on')}\n`;
  const text = (page: number): string =>
    Array.from({ length: bytes / LINE_BYTES }, (_, row) => line(page, row)).join('');
  return Object.fromEntries(Array.from({ length: count }, (_, page) => [`pages/${page}.js`, text(page)]));
}

/** Runs an incident whose doctor reads `reads` new pages in each turn but the last, in which it gives up. */
export async function runReadingDoctor({ model, temporal }: Site, turns: number, reads: number) {
  const id = randomUUID().slice(0, 8);
  const read = (turn: number) =>
    Array.from({ length: reads }, (_, at) => call('read_file', { path: `pages/${(turn - 1) * reads + at}.js` }));
  const asked = model.script(`Totals ${id}`, {
    classification: [classify()],
    'backend-doctor': ({ turn }) =>
      turn < turns ? read(turn) : finding({ evidence: [], reproduction: null, fix_files: [] }),
  });
  await temporal.investigate({ id, complaint: `Totals ${id}` });
  const agentId = `${id}-backend-doctor-1`;
  const steps = await temporal.store.agents.steps(agentId);
  const results = steps.filter((step) => step.kind === 'tool' && !step.result.isError);
  if (results.length !== (turns - 1) * reads + 1) throw new UnavailableError('the doctor did not make all its calls');
  return {
    steps,
    requests: asked.filter(({ agent }) => agent === 'backend-doctor'),
    workflow: temporal.client.workflow.getHandle(`agent-${agentId}`),
  };
}
