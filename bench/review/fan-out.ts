import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkflowHandle } from '@temporalio/client';
import { optionalTsToMs } from '@temporalio/common';
import { UnavailableError } from '../../src/domain/errors.ts';
import { connect } from '../../test/support/connect.ts';
import { call, startModel } from '../../test/support/model.ts';
import { writeFiles } from '../../test/support/repo.ts';
import type { Row } from '../support/benchmark.ts';
import { startDaemon } from '../webhooks/daemon.ts';

const CALL_MS = 2000;
const ROUNDS = 3;
const TARGET = 1.2;
const SIX = ['correctness', 'security', 'tests', 'silent-failures', 'performance', 'product'];
const TURNS = [
  call('read_file', { path: 'cart.js' }),
  call('search', { pattern: 'total' }),
  call('submit_review', { findings: [], summary: 'It changes the cart.' }),
];

/** From the end of triage, so with the briefing, until the last reviewer's workflow has ended. */
async function fanOutSeconds(handle: WorkflowHandle, reviewers: number): Promise<number> {
  const { verdict } = await handle.result();
  const events = (await handle.fetchHistory()).events ?? [];
  const start = events.find(
    (event) => event.activityTaskScheduledEventAttributes?.activityType?.name === 'briefReviewers',
  );
  const ends = events.filter((event) => event.childWorkflowExecutionCompletedEventAttributes);
  if (verdict !== 'approve' || ends.length !== reviewers) throw new UnavailableError('a reviewer did not finish');
  return ((optionalTsToMs(ends.at(-1)?.eventTime) ?? NaN) - (optionalTsToMs(start?.eventTime) ?? NaN)) / 1000;
}

/** Every reviewer is as slow as the slowest, which is the worst case. The baseline is one of them running alone. */
export async function fanOutRows(dir: string): Promise<Row[]> {
  const model = await startModel();
  const answer = ({ turn }: { turn: number }) => sleep(CALL_MS, TURNS[turn - 1]);
  model.script('# Review in', Object.fromEntries(SIX.map((name) => [`${name}-reviewer`, answer])));
  const daemon = await startDaemon(dir, model.env);
  const temporal = await connect({ home: join(dir, 'home') });
  try {
    writeFiles(join(dir, 'shop'), { 'cart.js': 'exports.total = () => 1;\n' });
    const time = async (reviewers: string[]): Promise<number> =>
      fanOutSeconds(await temporal.start('review', { reviewers, checks: false }), reviewers.length);
    // The first review loads the model's library, which would flatter whichever came second.
    await time(['correctness']);
    const rounds: { alone: number; six: number }[] = [];
    while (rounds.length < ROUNDS) rounds.push({ alone: await time(['correctness']), six: await time(SIX) });
    const { alone = NaN, six = NaN } = rounds.sort((a, b) => a.six / a.alone - b.six / b.alone)[(ROUNDS - 1) / 2] ?? {};
    return [
      {
        measure: `Review: six reviewers, ${TURNS.length} calls of ${CALL_MS / 1000} s each`,
        baseline: `one alone ${alone.toFixed(1)} s`,
        warroom: `${six.toFixed(1)} s (${(six / alone).toFixed(2)}×)`,
        target: `${TARGET}×`,
        met: six <= TARGET * alone,
      },
    ];
  } finally {
    await temporal.close();
    await daemon.stop();
    await model.close();
  }
}
