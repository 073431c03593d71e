import type { InboundMessage } from '../../../domain/chat/message.ts';
import type { Run } from './runs.ts';
import type { Limit } from './split.ts';

export interface Target {
  handle: string;
  thread?: string | undefined;
}

/** Names one part of one post, the same at every try. */
export interface Marker {
  key: string;
  part: number;
}

/** One spell of being connected. */
export interface Session {
  /** Aborted when the connector stops. */
  signal: AbortSignal;
  /** The latest that was saved. */
  cursor: string | null;
  saveCursor(cursor: string): Promise<void>;
  connected(): void;
  /** Keeps trying until the message is stored. It rejects only when the connector stops first. */
  deliver(message: InboundMessage): Promise<void>;
}

/** What differs between platforms. Each method makes one try, and throws only errors that say what to do. */
export interface Driver {
  /** As people write it. */
  name: string;
  limit: Limit;
  /** How `react` wants an emoji, for the tool's description. */
  emoji: string;
  check(): Promise<string>;
  /** Returns or throws when the connection ends, leaving nothing open. */
  listen(session: Session): Promise<void>;
  /** The handle of a chat that may be given by name. */
  resolve?(chat: string): Promise<string>;
  /** The ids of the parts that earlier tries posted, by their number. */
  findParts?(target: Target, key: string, since: string): Promise<Map<number, string>>;
  send(target: Target, runs: Run[], marker: Marker): Promise<{ handle: string; id: string }>;
  react(target: Target, id: string, emoji: string): Promise<void>;
}
