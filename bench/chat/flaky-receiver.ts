import { createHash } from 'node:crypto';
import { startReceiver } from '../../test/support/gateway.ts';

const FAILURE_RATE = 0.2;

export interface Webhook {
  id: string;
  data: { messageId: string };
}

export interface Receiver {
  url: string;
  tries: Webhook[];
  taken: Webhook[];
  close(): Promise<unknown>;
}

/** Fails one request in five, the same ones at every run: half of them with a 500, and half by hanging up. */
export async function startFlakyReceiver(seed: number): Promise<Receiver> {
  const receiver = await startReceiver();
  return Object.assign(receiver, {
    answer() {
      const draw = createHash('sha256').update(`${seed} ${receiver.tries.length}`).digest().readUInt32BE() / 2 ** 32;
      if (draw >= FAILURE_RATE) return null;
      return draw < FAILURE_RATE / 2 ? 'drop' : { status: 500 };
    },
  });
}

export interface Tally {
  arrived: number;
  /** Requests, accepted or not, for a message that is older than one which was accepted. */
  disordered: number;
  repeated: number;
  /** Messages that came with more than one id or body. */
  unstable: number;
}

/** Messages are numbered in the order in which they were sent. */
export function tally({ tries, taken }: Receiver): Tally {
  const numberOf = ({ data }: Webhook): number => Number(data.messageId);
  const accepted = new Set(taken);
  let newest = -1;
  let disordered = 0;
  for (const webhook of tries) {
    if (numberOf(webhook) < newest) disordered++;
    if (accepted.has(webhook)) newest = Math.max(newest, numberOf(webhook));
  }
  const arrived = new Set(taken.map(numberOf)).size;
  const unstable = new Set(tries.map((webhook) => JSON.stringify(webhook))).size - new Set(tries.map(numberOf)).size;
  return { arrived, disordered, repeated: taken.length - arrived, unstable };
}
