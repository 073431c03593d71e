import type { z } from 'zod';
import type { Mailbox } from '../../domain/chat/resources.ts';
import { changeTemplates } from '../../domain/chat/templates.ts';
import { checkUrl } from './addresses.ts';
import type { GatewayContext } from './context.ts';
import type { mailboxInput } from './inputs.ts';
import { type Created, create } from './owned.ts';
import { newId, newSigningSecret, newToken, retryNow } from './tokens.ts';

type Input = z.infer<typeof mailboxInput>;

export const NEW_MAILBOX_STATE = { focus: null, pausedAt: null, pauseReason: null };

export async function createMailbox(
  context: GatewayContext,
  accountId: string,
  { name, webhookUrl, templates }: Input,
): Promise<Created<Mailbox, 'mcpToken' | 'webhookSecret'>> {
  checkUrl(webhookUrl, context.settings.config.chat.allowPrivate);
  const id = newId('mailbox');
  const { token: mcpToken, tokenHash } = newToken('mailbox');
  const { webhookSecret, sealedSecret } = await newSigningSecret(context, id);
  const draft = { id, accountId, name, webhookUrl, tokenHash, sealedSecret, templates: changeTemplates({}, templates) };
  return {
    created: await create(context.store.chat.mailboxes, { ...draft, ...NEW_MAILBOX_STATE }),
    secrets: { mcpToken, webhookSecret },
  };
}

export async function updateMailbox(
  context: GatewayContext,
  mailbox: Mailbox,
  { name, webhookUrl, templates }: Partial<Input>,
): Promise<Mailbox> {
  if (webhookUrl) {
    checkUrl(webhookUrl, context.settings.config.chat.allowPrivate);
    await retryNow(context, mailbox.id);
  }
  const changes = { name, webhookUrl, templates: templates && changeTemplates(mailbox.templates, templates) };
  return context.store.chat.mailboxes.update(mailbox.id, changes);
}

/** Also cuts short the wait of a mailbox that is only backing off. `skip` drops a message only if it has failed. */
export async function unpause(context: GatewayContext, { id }: Mailbox, skip = false): Promise<Mailbox> {
  const { outbox, mailboxes } = context.store.chat;
  const [oldest] = await outbox.pending(id, 1);
  if (skip && oldest?.lastError) await outbox.advance(oldest.id, { state: 'dropped' });
  await retryNow(context, id);
  return mailboxes.update(id, { pausedAt: null, pauseReason: null });
}
