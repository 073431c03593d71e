import { createHash } from 'node:crypto';

/** How a stand-in misbehaves. With `after`, the request takes effect all the same. */
export const BAD_ANSWERS = {
  429: { reply: { status: 429, headers: { 'retry-after': '1' } } },
  500: { reply: { status: 500 }, after: true },
  hang: { reply: 'open', after: true },
  cut: { reply: 'drop', after: true },
  garbage: { reply: { headers: { 'content-type': 'text/html' }, body: Buffer.from('<html>\0\xff Sign in', 'latin1') } },
};

const MODES_AT = {
  before: ['kill', 'postgres'],
  command: ['kill'],
  after: ['kill', 'temporal'],
  read: Object.keys(BAD_ANSWERS),
  write: ['kill', 'postgres', ...Object.keys(BAD_ANSWERS)],
};

/** A step that fails six times over is given up, and rightly so. */
const MOST_FOR_A_STEP = 2;

export const describeFault = ({ mode, name }) => `${mode} at ${name}`;

/** Every fault at every point that a clean run passed, in an order that follows from `seed`. */
export function faultsAt(points, seed) {
  const rank = (fault) =>
    createHash('sha256')
      .update(`${seed} ${describeFault(fault)}`)
      .digest('hex');
  return points
    .flatMap((point) => MODES_AT[point.moment].map((mode) => ({ ...point, mode })))
    .sort((one, other) => rank(one).localeCompare(rank(other)));
}

/** Takes from `waiting` up to `size` faults that one run can suffer. A run without `postgres` is one on SQLite. */
export function takeBatch(waiting, size, { postgres }) {
  const batch = [];
  for (const fault of [...waiting]) {
    const crowded = batch.filter(({ step }) => step === fault.step).length === MOST_FOR_A_STEP;
    if (batch.length === size || crowded || (fault.mode === 'postgres' && !postgres)) continue;
    batch.push(...waiting.splice(waiting.indexOf(fault), 1));
  }
  return batch;
}
