import { EventEmitter, once } from 'node:events';
import { UnavailableError } from '../../src/domain/errors.ts';
import { createCart, edit, finding, soundTeam, writeTest } from '../../test/support/cart.ts';
import { call, HANG } from '../../test/support/model.ts';
import type { Row } from '../support/benchmark.ts';
import { openSite, type Site } from './site.ts';

const ROUNDS = 5;
const MOST_SECONDS = 15;

/**
 * Kills the daemon, and with it its Temporal, in a model call. The run has resumed when that call has been repeated
 * and the workflow has gone on to the next.
 */
async function secondsToResume(site: Site, round: number): Promise<number> {
  const calls = new EventEmitter();
  const replies = [[writeTest, edit()], HANG, call('read_file', { path: 'cart.js' }), finding()];
  const doctor = ({ turn }) => {
    calls.emit(`turn ${turn}`, performance.now());
    return replies.shift();
  };
  const complaint = `Totals of round ${round}`;
  site.model.script(complaint, soundTeam({ 'backend-doctor': doctor }));
  const [{ workflowId }] = await Promise.all([
    site.temporal.start('incident', { complaint, ship: false }),
    once(calls, 'turn 2'),
  ]);
  const [restartedAt, [resumedAt]] = await Promise.all([site.restart(), once(calls, 'turn 3')]);
  const { verdict } = await site.temporal.client.workflow.getHandle(workflowId).result();
  if (verdict !== 'validated') throw new UnavailableError(`a resumed incident ended as ${verdict}`);
  return (resumedAt - restartedAt) / 1000;
}

export async function resumeRows(dir: string): Promise<Row[]> {
  const site = await openSite(dir, { cart: createCart({ regression: false }) });
  try {
    const seconds: number[] = [];
    while (seconds.length < ROUNDS) seconds.push(await secondsToResume(site, seconds.length));
    const worst = Math.max(...seconds);
    return [
      {
        measure: `Resuming after SIGKILL, the worst of ${ROUNDS}`,
        baseline: '',
        warroom: `${worst.toFixed(1)} s`,
        target: `${MOST_SECONDS} s`,
        met: worst <= MOST_SECONDS,
      },
    ];
  } finally {
    await site.close();
  }
}
