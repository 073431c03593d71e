import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { z } from 'zod';
import type { Account, Mailbox } from '../../../domain/chat/resources.ts';
import { TEMPLATE_VARIABLES, templateChangesSchema } from '../../../domain/chat/templates.ts';
import { fixedTools, toolServer } from '../../../services/mcp-server.ts';
import { defineTool } from '../../../services/tool.ts';
import { updateChat } from '../chats.ts';
import type { GatewayContext } from '../context.ts';
import { findChat } from '../focus.ts';
import { readHealth } from '../health.ts';
import { unpauseInput } from '../inputs.ts';
import { unpause, updateMailbox } from '../mailboxes.ts';
import { findActive } from '../owned.ts';
import { chatView, mailboxView } from '../views.ts';

const INSTRUCTIONS = "These tools look after one account's mailboxes. Start with read_health, which gives their ids.";

const ofMailbox = z.strictObject({ mailboxId: z.string() });

export function adminServer(context: GatewayContext, account: Account): Server {
  const { mailboxes, history } = context.store.chat;
  const mailbox = (id: string): Promise<Mailbox> => findActive(mailboxes, account.id, id);
  const tools = [
    defineTool({
      name: 'read_health',
      description: 'Lists the mailboxes, with their backlog, their last error and the state of their connections.',
      input: z.strictObject({}),
      run: async () => ({ mailboxes: await readHealth(context, account.id) }),
    }),
    defineTool({
      name: 'list_chats',
      description: "Lists a mailbox's chats.",
      input: ofMailbox,
      run: async ({ mailboxId }) => ({ chats: await history.summaries(await mailbox(mailboxId)) }),
    }),
    defineTool({
      name: 'mute_chat',
      description: 'Stops the notifications of a chat, or lets them through again. Its messages are still kept.',
      input: ofMailbox.extend({ chat: z.string().describe('`platform:handle`'), muted: z.boolean().default(true) }),
      async run({ mailboxId, chat, muted }) {
        const found = await findChat(context, (await mailbox(mailboxId)).id, chat);
        return chatView(await updateChat(context, found, { muted }));
      },
    }),
    defineTool({
      name: 'edit_templates',
      description: `Changes the given templates, and returns all three. Null restores a default. Variables, written {{name}}: ${TEMPLATE_VARIABLES.join(', ')}.`,
      input: ofMailbox.extend(templateChangesSchema.shape),
      run: async ({ mailboxId, ...templates }) =>
        mailboxView(await updateMailbox(context, await mailbox(mailboxId), { templates })).templates,
    }),
    defineTool({
      name: 'unpause',
      description: "Resumes a mailbox's deliveries, starting with the messages that it kept.",
      input: ofMailbox.extend(unpauseInput.shape),
      run: async ({ mailboxId, skip }) => mailboxView(await unpause(context, await mailbox(mailboxId), skip)),
    }),
  ];
  return toolServer(context, INSTRUCTIONS, [fixedTools(tools, {})]);
}
