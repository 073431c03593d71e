import { z } from 'zod';
import { qualify, splitName } from '../../../domain/chat/message.ts';
import type { Connection, Mailbox } from '../../../domain/chat/resources.ts';
import { UnavailableError, UsageError } from '../../../domain/errors.ts';
import { parseAs } from '../../../domain/request-fields.ts';
import { fixedTools, type ToolSet } from '../../../services/mcp-server.ts';
import type { Tool } from '../../../services/tool.ts';
import type { SendTool, Sent } from '../../connectors/connector.ts';
import { ensureChat } from '../chats.ts';
import type { ConnectorManager } from '../connector-manager.ts';
import type { GatewayContext } from '../context.ts';
import { stableId } from '../tokens.ts';

const handleSchema = z.string().min(1).optional().describe("The chat's name or handle. Default: the focal chat.");

function chooseHandle(given: unknown, { focus }: Mailbox, platform: string): string {
  const chat = splitName(typeof given === 'string' ? given : (focus ?? ''));
  if (chat.platform === platform && chat.handle) return chat.handle;
  if (typeof given === 'string') return given;
  throw new UsageError(`The focus is not on a ${platform} chat: call switch_chat first, or give a handle.`);
}

/** So that a recap shows both sides. The message has gone, so a failure here must not make the agent send it again. */
async function remember(context: GatewayContext, connection: Connection, sent: Sent, text: string): Promise<void> {
  const { handle, ids } = sent;
  try {
    const chat = await ensureChat(context, connection, qualify(connection.platform, handle));
    const message = { id: ids[0] ?? '', handle, sender: { id: connection.mailboxId, name: 'you' }, text };
    const entry = { id: stableId('out', chat.id, ...ids), chatId: chat.id, message: { ...message, addressed: false } };
    await context.store.chat.history.recordSent(entry);
  } catch (err) {
    context.log.warn({ err }, 'A sent message is missing from its history.');
  }
}

function offer(
  context: GatewayContext,
  mailbox: Mailbox,
  connection: Connection,
  tool: SendTool,
): Tool<unknown, object> {
  async function run(given: Record<string, unknown>): Promise<object> {
    const handle = chooseHandle(given.handle, mailbox, connection.platform);
    const input = parseAs(tool.schema, { ...given, handle }, `The input of ${tool.name}`);
    const sent = await tool.run(input);
    if (input.text) await remember(context, connection, sent, input.text);
    return { chat: qualify(connection.platform, sent.handle), ids: sent.ids };
  }
  return { ...tool, input: z.strictObject({ ...tool.schema.shape, handle: handleSchema }), run };
}

/** A hosted connector's tools, which send to the focal chat unless told otherwise. */
export function sendTools(
  context: GatewayContext,
  connectors: ConnectorManager,
  mailbox: Mailbox,
  connection: Connection,
): ToolSet {
  async function load(): Promise<ToolSet> {
    const connector = await connectors.connectorOf(connection);
    if (!connector) throw new UnavailableError(`The connection ${connection.id} is down: its health says why.`);
    return fixedTools(
      connector.tools.map((tool) => offer(context, mailbox, connection, tool)),
      {},
    );
  }
  return {
    has: (name) => name.startsWith(`${connection.platform}_`),
    list: async () => (await load()).list(),
    call: async (...call) => (await load()).call(...call),
  };
}
