import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { z } from 'zod';
import type { Account, Mailbox } from '../../../domain/chat/resources.ts';
import { TEMPLATE_VARIABLES, templateChangesSchema } from '../../../domain/chat/templates.ts';
import { updateChat } from '../chats.ts';
import type { GatewayContext } from '../context.ts';
import { findChat } from '../focus.ts';
import { readHealth } from '../health.ts';
import { unpauseInput } from '../inputs.ts';
import { unpause, updateMailbox } from '../mailboxes.ts';
import { findActive } from '../owned.ts';
import { chatView, mailboxView } from '../views.ts';
import { defineTool, fixedTools, toolServer } from '../../../services/mcp-server.ts';

const INSTRUCTIONS = "These tools look after one account's mailboxes. Start with read_health, which gives their ids.";

const ofMailbox = z.strictObject({ mailboxId: z.string() });

const READ_HEALTH = {
  name: 'read_health',
  description: 'Lists the mailboxes, with their backlog, their last error and the state of their connections.',
  schema: z.strictObject({}),
};

const LIST_CHATS = { name: 'list_chats', description: "Lists a mailbox's chats.", schema: ofMailbox };

const MUTE_CHAT = {
  name: 'mute_chat',
  description: 'Stops the notifications of a chat, or lets them through again. Its messages are still kept.',
  schema: ofMailbox.extend({ chat: z.string().describe('`platform:handle`'), muted: z.boolean().default(true) }),
};

const EDIT_TEMPLATES = {
  name: 'edit_templates',
  description: `Changes the given templates, and returns all three. Null restores a default. Variables, written {{name}}: ${TEMPLATE_VARIABLES.join(', ')}.`,
  schema: ofMailbox.extend(templateChangesSchema.shape),
};

const UNPAUSE = {
  name: 'unpause',
  description: "Resumes a mailbox's deliveries, starting with the messages that it kept.",
  schema: ofMailbox.extend(unpauseInput.shape),
};

export function adminServer(context: GatewayContext, account: Account): Server {
  const { mailboxes, history } = context.store.chat;
  const mailbox = (id: string): Promise<Mailbox> => findActive(mailboxes, account.id, id);
  const tools = [
    defineTool(READ_HEALTH, async () => ({ mailboxes: await readHealth(context, account.id) })),
    defineTool(LIST_CHATS, async ({ mailboxId }) => ({ chats: await history.summaries(await mailbox(mailboxId)) })),
    defineTool(MUTE_CHAT, async ({ mailboxId, chat, muted }) => {
      const found = await findChat(context, (await mailbox(mailboxId)).id, chat);
      return chatView(await updateChat(context, found, { muted }));
    }),
    defineTool(EDIT_TEMPLATES, async ({ mailboxId, ...templates }) => {
      return mailboxView(await updateMailbox(context, await mailbox(mailboxId), { templates })).templates;
    }),
    defineTool(UNPAUSE, async ({ mailboxId, skip }) =>
      mailboxView(await unpause(context, await mailbox(mailboxId), skip)),
    ),
  ];
  return toolServer(context, INSTRUCTIONS, [fixedTools(tools)]);
}
