import { type APIMessage, GatewayDispatchEvents, type GatewayReadyDispatchData } from '@discordjs/core';
import { z } from 'zod';
import type { Session } from '../shared/driver.ts';
import { RateLimitedError } from '../shared/errors.ts';
import { CATCH_UP_MS, readJson } from '../shared/inbound.ts';
import { missedIn } from './catch-up.ts';
import type { Ask } from './client.ts';
import { gatewayEvents } from './gateway.ts';
import { createReader, type IncomingMessage, snowflakeAt } from './messages.ts';

const MOST_DIRECT_CHATS = 100;

const cursorSchema = z.object({
  session: z.object({ sessionId: z.string(), resumeURL: z.string(), sequence: z.number() }).nullable(),
  /** The id of the last message that was delivered, from which to read history when the session cannot be resumed. */
  after: z.string().regex(/^\d+$/),
  directChats: z.array(z.string()),
});

type Cursor = z.infer<typeof cursorSchema>;

function readCursor(text: string | null): Cursor {
  return readJson(cursorSchema, text) ?? { session: null, after: String(snowflakeAt(Date.now())), directChats: [] };
}

function later(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

function advance(cursor: Cursor, { message, isDirect }: IncomingMessage): void {
  cursor.after = String(later(BigInt(cursor.after), BigInt(message.id)));
  if (isDirect) cursor.directChats = [...new Set([message.handle, ...cursor.directChats])].slice(0, MOST_DIRECT_CHATS);
}

/** Discord resets the token of a bot that starts more sessions in a day than it may. */
const SPARE_SESSIONS = 5;

/** Resumes the cursor's session. If Discord has ended that, it starts another and reads the gap from history. */
export async function listen(token: string, ask: Ask, session: Session): Promise<void> {
  const { signal } = session;
  const cursor = readCursor(session.cursor);
  const save = () => session.saveCursor(JSON.stringify(cursor));
  const read = await createReader(ask, signal);

  async function deliver(raw: APIMessage): Promise<void> {
    const heard = await read(raw);
    if (!heard) return;
    await session.deliver(heard.message);
    advance(cursor, heard);
  }

  async function begin({ guilds, session_id, resume_gateway_url }: GatewayReadyDispatchData): Promise<void> {
    const readyAt = snowflakeAt(Date.now());
    const after = later(BigInt(cursor.after), snowflakeAt(Date.now() - CATCH_UP_MS));
    const gap = { after, guilds: guilds.map(({ id }) => id), directChats: cursor.directChats };
    for (const raw of await missedIn(gap, ask, signal)) await deliver(raw);
    // Channels were read one after another, so only the time before the session began is sure to be complete.
    if (BigInt(cursor.after) > readyAt) cursor.after = String(later(after, readyAt));
    cursor.session = { sessionId: session_id, resumeURL: resume_gateway_url, sequence: 1 };
    await save();
    session.connected();
  }

  const gateway = await ask('the token', (api, options) => api.gateway.getBot(options), signal);
  const { remaining, reset_after } = gateway.session_start_limit;
  if (!cursor.session && remaining <= SPARE_SESSIONS) throw new RateLimitedError('Discord', reset_after);
  const stored = () => cursor.session && { ...cursor.session, shardId: 0, shardCount: 1 };

  for await (const event of gatewayEvents({ token, gateway, stored, signal })) {
    signal.throwIfAborted();
    if (event.kind === 'ready') await begin(event.ready);
    else if (event.kind === 'session-lost') {
      cursor.session = null;
      await save();
    } else {
      const { payload } = event;
      if (payload.t === GatewayDispatchEvents.Resumed) session.connected();
      if (payload.t === GatewayDispatchEvents.MessageCreate) await deliver(payload.d);
      if (cursor.session) cursor.session.sequence = Math.max(cursor.session.sequence, payload.s);
      if (payload.t === GatewayDispatchEvents.MessageCreate) await save();
    }
  }
}
