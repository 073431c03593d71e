import { EventEmitter, once } from 'node:events';
import { UnavailableError } from '../../src/domain/errors.ts';
import { createCart, edit, finding, soundTeam, writeTest } from '../../test/support/cart.ts';
import { HANG } from '../../test/support/model.ts';
import type { Row } from '../support/benchmark.ts';
import { openSite, type Site } from './site.ts';

const ROUNDS = 5;
const MOST_SECONDS = 15;

/** Kills the daemon, and with it its Temporal, in a model call. Times the restart up to that call's repetition. */
async function secondsToResume(site: Site, round: number): Promise<number> {
  const calls = new EventEmitter();
  const replies = [HANG, finding()];
  const doctor = ({ turn }) => {
    if (turn === 1) return [writeTest, edit()];
    calls.emit('asked', performance.now());
    return replies.shift();
  };
  const complaint = `Totals of round ${round}`;
  site.model.script(complaint, soundTeam({ 'backend-doctor': doctor }));
  const [{ workflowId }] = await Promise.all([
    site.temporal.start('incident', { complaint, ship: false }),
    once(calls, 'asked'),
  ]);
  const [restartedAt, [resumedAt]] = await Promise.all([site.restart(), once(calls, 'asked')]);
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
