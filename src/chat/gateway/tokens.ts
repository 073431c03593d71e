import { createHash, randomBytes } from 'node:crypto';
import type { Endpoint, Resource } from '../../domain/chat/resources.ts';
import type { Match, ResourceTable } from '../../store/chat/resources.ts';
import type { GatewayContext } from './context.ts';
import { openVault } from './vault.ts';

const ID_PREFIXES = {
  account: 'acc',
  credential: 'crd',
  mailbox: 'mbx',
  connection: 'con',
  chat: 'cht',
  subscription: 'sub',
} as const;

export type Kind = keyof typeof ID_PREFIXES;
export type TokenHolder = Resource & { tokenHash: string | null };

export function newId(kind: Kind): string {
  return `${ID_PREFIXES[kind]}_${randomBytes(8).toString('hex')}`;
}

export function kindOf(id: string): Kind | undefined {
  return (Object.keys(ID_PREFIXES) as Kind[]).find((kind) => id.startsWith(`${ID_PREFIXES[kind]}_`));
}

/** The same parts always give the same id, which is how a repeat is recognised. */
export function stableId(prefix: string, ...parts: string[]): string {
  return `${prefix}_${sha256(JSON.stringify(parts)).slice(0, 32)}`;
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** 256 random bits cannot be guessed from their hash, so a fast one will do. */
export function newToken(kind: Kind): { token: string; tokenHash: string } {
  const token = `wr_${ID_PREFIXES[kind]}_${randomBytes(32).toString('base64url')}`;
  return { token, tokenHash: sha256(token) };
}

export function findByToken<T extends TokenHolder>(table: ResourceTable<T>, token: string): Promise<T | null> {
  return table.find({ tokenHash: sha256(token), archivedAt: null } as Match<T>);
}

/** The old token stops working at once. */
export async function rotateToken<T extends TokenHolder>(
  table: ResourceTable<T>,
  kind: Kind,
  { id }: T,
): Promise<string> {
  const { token, tokenHash } = newToken(kind);
  await table.note(id, { tokenHash } as Partial<T>);
  return token;
}

/** A signing secret in the form that the Standard Webhooks libraries take. */
export async function newSigningSecret(
  { settings }: GatewayContext,
  id: string,
): Promise<{ webhookSecret: string; sealedSecret: string }> {
  const webhookSecret = `whsec_${randomBytes(32).toString('base64')}`;
  return { webhookSecret, sealedSecret: (await openVault(settings)).seal(id, webhookSecret) };
}

export async function rotateSigningSecret<T extends Endpoint>(
  context: GatewayContext,
  table: ResourceTable<T>,
  { id }: T,
): Promise<string> {
  const { webhookSecret, sealedSecret } = await newSigningSecret(context, id);
  await table.update(id, { sealedSecret } as Partial<T>);
  return webhookSecret;
}

/** Forgets the failures of a queue's oldest message, so that it is tried at once. */
export async function retryNow({ store }: GatewayContext, queueId: string): Promise<void> {
  const [oldest] = await store.chat.outbox.pending(queueId, 1);
  if (oldest) await store.chat.outbox.advance(oldest.id, { failures: 0, retryAt: null });
}
