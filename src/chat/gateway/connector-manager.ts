import { BUILT_IN, type InboundMessage } from '../../domain/chat/message.ts';
import type { Connection } from '../../domain/chat/resources.ts';
import { messageOf } from '../../domain/errors.ts';
import { now } from '../../domain/time.ts';
import type { Connector, Health, Inbox } from '../connectors/connector.ts';
import { loadConnector } from '../connectors/load-connector.ts';
import type { Platform } from '../connectors/platforms.ts';
import { ownConnector } from './builtin/bots.ts';
import { concernsWarroom } from './builtin/mailbox.ts';
import { hostedOptions } from './connections.ts';
import type { GatewayContext } from './context.ts';
import { receive } from './receive.ts';
import { HEALTH_LASTS_MS } from './views.ts';

interface Running {
  /** Changes whenever the connection or its credential does. */
  version: string;
  connector: Connector | null;
  /** Why there is no connector. */
  fault?: string;
}

/** Runs a connector for each hosted connection, in step with the store. */
export class ConnectorManager {
  private readonly running = new Map<string, Running>();
  private closed = false;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: GatewayContext,
    private readonly onMessage: () => void,
  ) {}

  /** Starts, restarts and stops connectors to match the store, and writes their health to it. */
  sync(): Promise<void> {
    return this.inTurn(async () => {
      if (this.closed) return;
      const wanted = await this.context.store.chat.connections.list({ connector: 'hosted', archivedAt: null });
      for (const id of this.running.keys())
        if (!wanted.some((connection) => connection.id === id)) await this.stopConnector(id);
      for (const connection of wanted) await this.report(connection, await this.ensureRunning(connection));
    });
  }

  /** Null if it could not be made; the connection's health says why. */
  async connectorOf({ id }: Connection): Promise<Connector | null> {
    if (!this.running.has(id)) await this.sync();
    return this.running.get(id)?.connector ?? null;
  }

  close(): Promise<void> {
    this.closed = true;
    return this.inTurn(async () => {
      await Promise.all([...this.running.keys()].map((id) => this.stopConnector(id)));
    });
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return done;
  }

  private async ensureRunning(connection: Connection): Promise<Running> {
    const { id, credentialId, updatedAt } = connection;
    const credential = credentialId ? await this.context.store.chat.credentials.find({ id: credentialId }) : null;
    const version = `${updatedAt} ${credential?.updatedAt}`;
    const current = this.running.get(id);
    if (current?.version === version) return current;
    await this.stopConnector(id);
    const entry = await this.start(connection).then(
      (connector) => ({ version, connector }),
      (error: unknown) => ({ version, connector: null, fault: messageOf(error) }),
    );
    this.running.set(id, entry);
    return entry;
  }

  private async start(connection: Connection): Promise<Connector> {
    const platform = connection.platform as Platform;
    const connector =
      connection.accountId === BUILT_IN
        ? await ownConnector(this.context.settings, platform)
        : (await loadConnector(platform))(await hostedOptions(this.context, connection));
    connector.start(this.inboxOf(connection));
    return connector;
  }

  private inboxOf(connection: Connection): Inbox {
    const { connections } = this.context.store.chat;
    const { id, cursor, updatedAt } = connection;
    return {
      cursor,
      // Once the connection has changed, this connector's place may not be its successor's.
      saveCursor: async (cursor) => {
        if (await connections.find({ id, updatedAt })) await connections.note(id, { cursor });
      },
      deliver: (message) => this.deliver(connection, message),
    };
  }

  private async deliver(connection: Connection, message: InboundMessage): Promise<void> {
    if (connection.accountId === BUILT_IN && !(await concernsWarroom(this.context, connection, message))) return;
    await receive(this.context, connection, message);
    this.onMessage();
  }

  private async stopConnector(id: string): Promise<void> {
    const { store, log } = this.context;
    const entry = this.running.get(id);
    if (!entry) return;
    this.running.delete(id);
    await entry.connector?.stop().catch((err: unknown) => log.warn({ err, id }, 'A connector did not stop cleanly.'));
    await store.chat.connections.note(id, { health: null });
  }

  private async report({ id, platform, health: stored }: Connection, { connector, fault }: Running): Promise<void> {
    const { store, log, redact } = this.context;
    const health: Health = connector?.health() ?? { state: 'failed', detail: fault };
    const detail = health.detail && redact(health.detail);
    const isNews = stored?.state !== health.state || stored.detail !== detail;
    if (!isNews && Date.now() - Date.parse(stored.at) < HEALTH_LASTS_MS / 3) return;
    if (isNews) log[detail ? 'warn' : 'info']({ id, detail }, `The connection to ${platform} is ${health.state}.`);
    await store.chat.connections.note(id, { health: { state: health.state, detail, at: now() } });
  }
}
