import { EventEmitter, on } from 'node:events';
import {
  type APIGatewayBotInfo,
  type GatewayDispatchPayload,
  GatewayIntentBits,
  type GatewayReadyDispatchData,
} from '@discordjs/core';
import {
  DefaultWebSocketManagerOptions,
  type SessionInfo,
  WebSocketShard,
  type WebSocketShardDestroyOptions,
  WebSocketShardDestroyRecovery,
  WebSocketShardEvents,
} from '@discordjs/ws';
import { explainClose } from './errors.ts';
import { proxyWebSockets } from './proxy-sockets.ts';

const { Guilds, GuildMessages, DirectMessages, MessageContent } = GatewayIntentBits;
/** Any code but 1000 and 1001 leaves the session open to be resumed. */
const LEAVE_RESUMABLE = 4200;

export type GatewayEvent =
  | { kind: 'ready'; ready: GatewayReadyDispatchData }
  | { kind: 'dispatch'; payload: GatewayDispatchPayload }
  | { kind: 'session-lost' };

/** The library's shard reconnects twice a second for ever, and can come back after it is destroyed. This one ends. */
class SingleUseShard extends WebSocketShard {
  readonly queue = new EventEmitter();
  ending: WebSocketShardDestroyOptions | undefined;

  override async destroy(options: WebSocketShardDestroyOptions = {}): Promise<void> {
    if (this.ending) return;
    this.ending = options;
    // The library would wait for a dead peer's goodbye, and leave a socket that is still connecting with no listener.
    const socket: (EventEmitter & { terminate(): void }) | null = Reflect.get(this, 'connection');
    socket?.on('error', () => {}).terminate();
    await super.destroy({ code: LEAVE_RESUMABLE });
    this.queue.emit('end');
  }
}

export interface GatewaySettings {
  token: string;
  gateway: APIGatewayBotInfo;
  /** The session to resume, as far as its events are stored. Heartbeats confirm no more than that. */
  stored(): SessionInfo | null;
  signal: AbortSignal;
}

/** The events of one connection to Discord's gateway, in order, until it ends. */
export async function* gatewayEvents({
  token,
  gateway,
  stored,
  signal,
}: GatewaySettings): AsyncGenerator<GatewayEvent> {
  signal.throwIfAborted();
  proxyWebSockets();
  const intents = Guilds | GuildMessages | DirectMessages | MessageContent;
  const options = { ...DefaultWebSocketManagerOptions, token, intents, gatewayInformation: gateway, shardCount: 1 };
  const shard = new SingleUseShard(
    { options, retrieveSessionInfo: stored, updateSessionInfo: () => {}, waitForIdentify: async () => {} },
    0,
  );
  const push = (event: GatewayEvent): void => void shard.queue.emit('event', event);
  const events = on(shard.queue, 'event', { close: ['end'], signal }) as AsyncIterable<[GatewayEvent]>;
  // READY's own dispatch can be overtaken by the next one; this event cannot.
  shard.on(WebSocketShardEvents.Ready, (ready) => push({ kind: 'ready', ready }));
  shard.on(WebSocketShardEvents.Dispatch, (payload) => push({ kind: 'dispatch', payload }));
  // Each error comes with a close code, which says more.
  shard.on(WebSocketShardEvents.Error, () => {});
  shard.connect().catch(() => {});
  try {
    for await (const [event] of events) yield event;
  } finally {
    await shard.destroy();
  }
  const refusal = explainClose(shard.ending?.code);
  if (refusal) throw refusal;
  if (shard.ending?.recover !== WebSocketShardDestroyRecovery.Resume) yield { kind: 'session-lost' };
}
