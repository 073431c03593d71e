import { createCart } from '../../test/support/cart.ts';
import type { Row } from '../support/benchmark.ts';
import { pagesOf, runReadingDoctor } from './reading-doctor.ts';
import { openSite, type Site } from './site.ts';

const TURNS = 100;
/** One result is cut at 12,000 characters, so a turn's 20 KB come as two. */
const READS = 2;
const PAGE_BYTES = 10_000;
const MOST_BYTES = 1_000_000;
/** Twice the turns may take this much more than twice the history. */
const SLACK = 1.05;

const kilobytes = (bytes: number): string => `${Math.round(bytes / 1000).toLocaleString('en')} KB`;

async function measure(site: Site, turns: number) {
  const { steps, requests, workflow } = await runReadingDoctor(site, turns, READS);
  return {
    history: Number((await workflow.describe()).historySize),
    transcript: Buffer.byteLength(JSON.stringify(steps)),
    // In the order in which providers put them into the prompt.
    prompts: requests.map(({ specs, messages }) => [specs, ...messages].map((part) => JSON.stringify(part)).join('')),
  };
}

export async function longAgentRows(dir: string): Promise<Row[]> {
  const cart = createCart({ files: pagesOf(TURNS * READS, PAGE_BYTES) });
  const site = await openSite(dir, { cart, limits: { agent: { turns: TURNS } } });
  try {
    const half = await measure(site, TURNS / 2);
    const { history, transcript, prompts } = await measure(site, TURNS);
    const extending = prompts.slice(1).filter((prompt, at) => prompt.startsWith(prompts[at])).length;
    return [
      {
        measure: `Temporal history of ${TURNS} turns with ${kilobytes(READS * PAGE_BYTES)} of results each`,
        baseline: `its transcript: ${kilobytes(transcript)}`,
        warroom: kilobytes(history),
        target: 'under 1 MB',
        met: history < MOST_BYTES,
      },
      {
        measure: `The same, against ${TURNS / 2} turns`,
        baseline: kilobytes(half.history),
        warroom: `${(history / half.history).toFixed(2)}×`,
        target: 'linear',
        met: history <= 2 * SLACK * half.history,
      },
      {
        measure: 'Requests that begin with all of the previous one',
        baseline: '',
        warroom: `${extending} of ${TURNS - 1}`,
        target: 'all',
        met: extending === TURNS - 1,
      },
    ];
  } finally {
    await site.close();
  }
}
