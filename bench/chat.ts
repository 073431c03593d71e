import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bootstrap } from '../src/chat/gateway/accounts.ts';
import { openStore } from '../src/store/store.ts';
import { gatewayAt, messageOf, openMailbox } from '../test/support/gateway.ts';
import { type Receiver, startFlakyReceiver, type Tally, tally } from './chat/flaky-receiver.ts';
import type { Benchmark, Row } from './support/benchmark.ts';
import { launchDaemon, until } from './support/daemon.ts';

const MAILBOXES = 20;
const EACH = 100;
const MESSAGES = MAILBOXES * EACH;
/** A sender stays at most this far ahead of its receiver, so that the kill finds both at work. */
const LEAD = 30;
const KILL_AFTER = MESSAGES / 3;

const startReceivers = (): Promise<Receiver[]> =>
  Promise.all(Array.from({ length: MAILBOXES }, (_, seed) => startFlakyReceiver(seed)));
const sum = (receivers: Receiver[], count: (receiver: Receiver) => number): number =>
  receivers.reduce((total, receiver) => total + count(receiver), 0);
const totalOf = (receivers: Receiver[], key: keyof Tally): number => sum(receivers, (receiver) => tally(receiver)[key]);

/** What arrives when each message is posted once, with no queue. */
async function sendDirectly(): Promise<number> {
  const receivers = await startReceivers();
  for (const { url } of receivers) {
    for (let number = 0; number < EACH; number++) {
      const body = JSON.stringify({ data: { messageId: String(number) } });
      await fetch(url, { method: 'POST', body }).then((answer) => answer.text(), String);
    }
  }
  await Promise.all(receivers.map((receiver) => receiver.close()));
  return totalOf(receivers, 'arrived');
}

/** As an outside connector does: one message at a time, each until the gateway has taken it. */
async function send(gatewayUrl: () => string, token: string, receiver: Receiver): Promise<void> {
  for (let number = 0; number < EACH; number++) {
    const message = messageOf(String(number), `Message ${number}`, `room-${number % 3}`);
    await until('a receiver', () => number < receiver.taken.length + LEAD);
    await until('the gateway', () =>
      gatewayAt(gatewayUrl(), token)
        .ok('POST', '/inbound', message)
        .then(Boolean, () => false),
    );
  }
}

/** Returns the seconds that it took, and how many messages were waiting at the kill. */
async function sendThroughGateway(dir: string, receivers: Receiver[]): Promise<{ seconds: number; waiting: number }> {
  writeFileSync(join(dir, 'warroom.yaml'), 'chat: { allowPrivate: [127.0.0.1] }');
  let daemon = await launchDaemon(dir);
  const store = await openStore({ file: join(dir, 'home', 'warroom.db') });
  const pending = async (): Promise<number> =>
    (await store.chat.outbox.backlogs()).reduce((total, backlog) => total + backlog.pending, 0);
  try {
    const api = gatewayAt(daemon.url, (await bootstrap({ store }, 'benchmark')).secrets.apiKey);
    const tokens: string[] = [];
    for (const receiver of receivers) {
      const { id, connection } = await openMailbox(api, receiver);
      await api.ok('POST', '/chats', { mailboxId: id, name: 'irc:room-0' });
      await api.ok('POST', `/mailboxes/${id}/focus`, { chat: 'irc:room-0' });
      tokens.push(connection.inboundToken);
    }
    const startedAt = performance.now();
    const sending = Promise.all(
      receivers.map((receiver, index) => send(() => daemon.url, tokens[index] ?? '', receiver)),
    );
    await until('the first third', () => sum(receivers, ({ taken }) => taken.length) >= KILL_AFTER);
    await daemon.stop('SIGKILL');
    const waiting = await pending();
    daemon = await launchDaemon(dir);
    await sending;
    await until('the last deliveries', async () => (await pending()) === 0);
    return { seconds: (performance.now() - startedAt) / 1000, waiting };
  } finally {
    await Promise.all([store.close(), daemon.stop()]);
  }
}

const chat: Benchmark = async () => {
  const direct = await sendDirectly();
  const dir = mkdtempSync(join(tmpdir(), 'warroom-chat-'));
  const receivers = await startReceivers();
  const { seconds, waiting } = await sendThroughGateway(dir, receivers).finally(async () => {
    await Promise.all(receivers.map((receiver) => receiver.close()));
    rmSync(dir, { recursive: true, force: true });
  });
  const count = (measure: string, key: keyof Tally, target: number, baseline = ''): Row => {
    const found = totalOf(receivers, key);
    return { measure, baseline, warroom: String(found), target: String(target), met: found === target };
  };
  const fact = (measure: string, warroom: string): Row => ({ measure, baseline: '', warroom, target: '', met: null });
  const tries = sum(receivers, (receiver) => receiver.tries.length);
  return [
    count(`Chat messages that arrive, of ${MESSAGES}`, 'arrived', MESSAGES, String(direct)),
    count('Chat messages out of order', 'disordered', 0),
    count('Chat messages whose id or body changed', 'unstable', 0),
    fact('Chat messages that arrive twice', String(totalOf(receivers, 'repeated'))),
    fact(
      'Chat webhooks that the receivers failed',
      `${tries - sum(receivers, ({ taken }) => taken.length)} of ${tries}`,
    ),
    fact('Chat messages waiting at the kill', String(waiting)),
    fact('Time to deliver them all, with the restart', `${seconds.toFixed(0)} s`),
  ];
};

export default chat;
