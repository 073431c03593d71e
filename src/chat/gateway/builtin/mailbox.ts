import { BUILT_IN, type InboundMessage, qualify } from '../../../domain/chat/message.ts';
import type { Connection } from '../../../domain/chat/resources.ts';
import { digest } from '../../../text/digest.ts';
import { archiveConnection } from '../archive.ts';
import type { GatewayContext } from '../context.ts';
import { NEW_MAILBOX_STATE } from '../mailboxes.ts';
import { newId } from '../tokens.ts';
import { botOptions, listeningPlatforms } from './bots.ts';

const OWN = { accountId: BUILT_IN, tokenHash: null };

/** Makes the store's copy of warroom's own mailbox match the config. It has no token, and its secrets stay in variables. */
export async function syncBuiltInMailbox(context: GatewayContext): Promise<void> {
  const { accounts, mailboxes, connections } = context.store.chat;
  // Another token may be another bot, which must not inherit this one's cursor.
  const wanted = listeningPlatforms(context.settings).map((platform) => ({
    platform,
    settings: { fingerprint: digest(JSON.stringify(botOptions(context.settings.env, platform))) },
  }));
  for (const connection of await connections.list({ mailboxId: BUILT_IN, archivedAt: null })) {
    const { platform, settings } = connection;
    const isWanted = wanted.some(
      (bot) => bot.platform === platform && bot.settings.fingerprint === settings.fingerprint,
    );
    if (!isWanted) await archiveConnection(context, connection);
  }
  if (wanted.length === 0) return;

  const named = { ...OWN, id: BUILT_IN, name: BUILT_IN };
  await accounts.add({ ...named, role: 'built-in' });
  await mailboxes.add({ ...named, ...NEW_MAILBOX_STATE, webhookUrl: '', sealedSecret: '', templates: {} });
  const blank = { credentialId: null, mcpUrl: null, cursor: null, health: null };
  for (const bot of wanted) {
    await connections.add({
      ...OWN,
      ...blank,
      ...bot,
      id: newId('connection'),
      mailboxId: BUILT_IN,
      connector: 'hosted',
    });
  }
}

/** The incident whose report, or whose thread, a message answers. */
export async function subjectOf(
  { store }: GatewayContext,
  chat: string,
  message: InboundMessage,
): Promise<string | null> {
  return (message.replyTo && (await store.chat.ledger.get('subject', [chat, message.replyTo]))) || null;
}

/** The rest of a team's talk is none of warroom's business, and is not stored. */
export async function concernsWarroom(
  context: GatewayContext,
  { platform }: Connection,
  message: InboundMessage,
): Promise<boolean> {
  return message.addressed || (await subjectOf(context, qualify(platform, message.handle), message)) !== null;
}
