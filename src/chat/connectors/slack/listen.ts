import { EventEmitter, on } from 'node:events';
import { SocketModeClient } from '@slack/socket-mode';
import { WebClient } from '@slack/web-api';
import { getGlobalDispatcher } from 'undici';
import { RetryLaterError } from '../../../domain/errors.ts';
import { proxyVariables } from '../../../services/proxy/choose-proxy.ts';
import type { ConnectorOptions } from '../connector.ts';
import type { Session } from '../shared/driver.ts';
import { CATCH_UP_MS } from '../shared/inbound.ts';
import { missedSince } from './catch-up.ts';
import { clientOptions, SILENT } from './client.ts';
import { explain, missingAppToken } from './errors.ts';
import { createReader, type SlackMessage } from './messages.ts';

const HELLO_TIMEOUT_MS = 30_000;

interface Envelope {
  ack(): Promise<void>;
  body?: { event?: SlackMessage & { type: string } };
}

async function open(socket: SocketModeClient): Promise<void> {
  const timer = setTimeout(() => void socket.disconnect(), HELLO_TIMEOUT_MS);
  try {
    await socket.start();
  } catch (error) {
    throw (
      explain(error, 'Socket Mode', 'app') ?? new RetryLaterError("Cannot open Slack's WebSocket: check the network.")
    );
  } finally {
    clearTimeout(timer);
  }
}

/** The cursor is the `ts` up to which everything is delivered. */
export async function listen({ settings, secrets }: ConnectorOptions<'slack'>, session: Session): Promise<void> {
  const { appToken, botToken } = secrets;
  if (!appToken) throw missingAppToken();
  const { signal } = session;
  const client = new WebClient(botToken, clientOptions(settings.apiUrl, signal));
  const read = await createReader(client);
  const deliver = async (raw: SlackMessage): Promise<void> => {
    const message = await read(raw);
    if (message) await session.deliver(message);
  };
  const advance = (ts: number) => session.saveCursor(Math.max(Number(session.cursor) || 0, ts).toFixed(6));

  // The SDK's own reconnecting would not catch up, and ends in an unhandled rejection when the network is down.
  const options = { appToken, autoReconnectEnabled: false, logger: SILENT };
  // Left to itself, the SDK opens its socket with an agent that knows no proxy.
  const dispatcher = proxyVariables(process.env).length > 0 ? getGlobalDispatcher() : undefined;
  const socket = new SocketModeClient({
    ...options,
    dispatcher,
    clientOptions: clientOptions(settings.apiUrl, signal),
  });
  const queue = new EventEmitter();
  const envelopes = on(queue, 'envelope', { close: ['end'] });
  socket.on('slack_event', (envelope) => queue.emit('envelope', envelope));
  socket.on('disconnected', () => queue.emit('end'));
  const hangUp = (): void => void socket.disconnect();
  signal.throwIfAborted();
  signal.addEventListener('abort', hangUp);
  try {
    const since = Math.max(Number(session.cursor) || Date.now() / 1000, (Date.now() - CATCH_UP_MS) / 1000);
    const isFirst = session.cursor === null;
    await open(socket);
    const openedAt = Date.now() / 1000;
    const missed = isFirst ? [] : await missedSince(client, since, signal);
    for (const message of missed) await deliver(message);
    // Channels were read one after another, so only the time before the socket opened is sure to be complete.
    await advance(Math.min(Number(missed.at(-1)?.ts ?? since), openedAt));
    session.connected();

    for await (const [{ ack, body }] of envelopes as AsyncIterable<[Envelope]>) {
      signal.throwIfAborted();
      const event = ['message', 'app_mention'].includes(body?.event?.type ?? '') ? body?.event : undefined;
      if (event) await deliver(event);
      // If the socket has gone, Slack sends it again, and the repeat is dropped.
      await ack().catch(() => {});
      if (event?.ts) await advance(Number(event.ts));
    }
  } finally {
    signal.removeEventListener('abort', hangUp);
    await socket.disconnect();
  }
}
