// An outside agent on warroom's chat gateway, which answers each message with its number of words.
// Put a model in `think` to make it useful. docs/chat.md shows how to give it a mailbox.
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { Webhook, WebhookVerificationError } from 'standardwebhooks';

interface Message {
  id: string;
  sender: { name: string };
  text: string;
}

interface Delivery {
  type: 'focal_message' | 'notification';
  data: { chat: { name: string }; messageId: string; message?: Message };
}

const { GATEWAY_URL = 'http://127.0.0.1:7780', MCP_TOKEN, WEBHOOK_SECRET, PORT = '8090' } = process.env;
if (!MCP_TOKEN || !WEBHOOK_SECRET) {
  console.error("Set MCP_TOKEN and WEBHOOK_SECRET to the mailbox's mcpToken and webhookSecret.");
  process.exit(2);
}

const signature = new Webhook(WEBHOOK_SECRET);
/** A webhook may come twice, but never after a later one of its mailbox, so the last id is enough to tell. */
let lastHandled: unknown;

const mailbox = new Client({ name: 'word-counter', version: '1.0.0' });
const transport = new StreamableHTTPClientTransport(new URL('/chat/mcp', GATEWAY_URL), {
  requestInit: { headers: { authorization: `Bearer ${MCP_TOKEN}` } },
});
await mailbox.connect(transport).catch((error: Error) => {
  console.error(`Check MCP_TOKEN, and that "warroom serve" is running at ${GATEWAY_URL}: ${error.message}`);
  process.exit(1);
});

async function call(name: string, input: Record<string, unknown>): Promise<unknown> {
  const { isError, content, structuredContent } = await mailbox.callTool({ name, arguments: input });
  if (isError) throw new Error(`${name} failed: ${JSON.stringify(content)}`);
  return structuredContent;
}

function think({ sender, text }: Message): string {
  return `${sender.name}, I count ${text.split(/\s+/).filter(Boolean).length} words.`;
}

/** A notification holds only a preview, so the agent turns to that chat and finds the message in the recap. */
async function read({ type, data }: Delivery): Promise<Message | undefined> {
  if (type === 'focal_message') return data.message;
  const recap = (await call('switch_chat', { chat: data.chat.name, limit: 200 })) as { messages: Message[] };
  return recap.messages.find(({ id }) => id === data.messageId);
}

async function handle(request: IncomingMessage): Promise<void> {
  const delivery = signature.verify(await readText(request), request.headers as Record<string, string>) as Delivery;
  if (request.headers['webhook-id'] === lastHandled) return;
  const message = await read(delivery);
  const [platform, ...handle] = delivery.data.chat.name.split(':');
  if (message) await call(`${platform}_send`, { handle: handle.join(':'), text: think(message) });
  lastHandled = request.headers['webhook-id'];
}

// Any answer but a 2xx makes the gateway send the same webhook again.
const server = createServer((request, response) => {
  handle(request).then(
    () => response.writeHead(204).end(),
    (error: Error) => {
      console.error(error.message);
      response.writeHead(error instanceof WebhookVerificationError ? 401 : 500).end();
    },
  );
});
server.listen(Number(PORT), '127.0.0.1', () => {
  console.log(`Listening at http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
