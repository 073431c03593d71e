import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { listen } from '../../../src/server/listen.ts';
import { startPlatform } from '../../support/chat-platform.ts';
import { startSlack } from '../../support/slack.ts';
import { until } from '../../support/warroom.ts';
import { connectMcp, forTest, startGateway } from './harness.ts';

/** The MCP server of a connector in another process. */
async function startConnectorTools(token) {
  const sent = [];
  async function fetch(request) {
    if (request.headers.get('authorization') !== `Bearer ${token}`)
      return new Response('A private page', { status: 401 });
    const server = new McpServer({ name: 'irc', version: '1' });
    server.registerTool('send', { inputSchema: { handle: z.string(), text: z.string() } }, (input) => ({
      content: [{ type: 'text', text: `Message ${sent.push(input)} is sent.` }],
    }));
    const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
    await server.connect(transport);
    return transport.handleRequest(request);
  }
  return { sent, ...(await listen({ fetch }, '127.0.0.1', 0)) };
}

test("the SDK's client switches focus and sends a reply", async () => {
  const slack = await forTest(startSlack());
  const { api, url, addMailbox } = await startGateway();
  const { id: mailboxId, mcpToken, receiver, drain } = await addMailbox();
  const { settings, secrets } = slack.options;
  const { id: credentialId } = await api.ok('POST', '/credentials', { name: 'Slack', secrets });
  const { id } = await api.ok('POST', '/connections', { mailboxId, platform: 'slack', settings, credentialId });
  await until(async () => (await api.ok('GET', `/connections/${id}`)).health.state === 'connected');
  const agent = await connectMcp(`${url}/chat/mcp`, mcpToken);
  const chat = `slack:${slack.handle}`;
  const hear = async (text) => {
    const { id } = await slack.say(text);
    await until(async () => (await drain()) && receiver.taken.at(-1)?.data.messageId === id);
    return receiver.taken.at(-1);
  };

  expect(agent.client.getInstructions()).toMatch(/focal chat.*switch_chat/s);
  expect(await agent.names()).toEqual(expect.arrayContaining(['list_chats', 'switch_chat', 'slack_send']));
  expect(await hear('Is it down?')).toMatchObject({ type: 'notification' });
  expect(await agent.use('list_chats')).toMatchObject({ focus: null, chats: [{ name: chat, unread: 1 }] });
  expect((await agent.use('slack_send', { text: 'Yes' })).error).toMatch('call switch_chat first');
  expect((await agent.use('switch_chat', { chat: 'slack:nowhere' })).error).toMatch('list_chats shows their names');

  expect(await agent.use('switch_chat', { chat })).toMatchObject({ focus: chat, messages: [{ text: 'Is it down?' }] });
  expect(await agent.use('slack_send', { text: 'Yes, <!channel>' })).toMatchObject({ chat });
  expect(slack.posted).toMatchObject([{ handle: slack.handle, text: 'Yes, <!channel>', pings: false }]);
  expect(await hear('Thanks')).toMatchObject({ type: 'focal_message', data: { message: { text: 'Thanks' } } });
  expect(await agent.use('list_chats')).toMatchObject({ chats: [{ unread: 0, focal: true }] });
  expect((await agent.use('switch_chat', { chat })).messages.map(({ direction }) => direction)).toEqual([
    'in',
    'out',
    'in',
  ]);

  await api.ok('PATCH', `/credentials/${credentialId}`, { secrets: { ...secrets, botToken: 'xoxb-revoked' } });
  await until(async () => (await api.ok('GET', `/connections/${id}`)).health.state === 'failed');
  await api.ok('DELETE', `/connections/${id}`);
  await until(() => slack.listeners() === 0);
  expect(await agent.names()).toEqual(['list_chats', 'switch_chat']);
});

test('one mailbox hears and answers on Telegram, Discord and Signal at once', async () => {
  const { api, url, addMailbox } = await startGateway();
  const { id: mailboxId, mcpToken, receiver, drain } = await addMailbox();
  const agent = await connectMcp(`${url}/chat/mcp`, mcpToken);
  for (const name of ['telegram', 'discord', 'signal']) {
    const platform = await forTest(startPlatform(name));
    const { settings, secrets } = platform.options;
    const { id: credentialId } = await api.ok('POST', '/credentials', { name, secrets });
    const { id } = await api.ok('POST', '/connections', { mailboxId, platform: name, settings, credentialId });
    await until(async () => (await api.ok('GET', `/connections/${id}`)).health.state === 'connected');

    const chat = `${name}:${platform.handle}`;
    const { id: thread } = await platform.say('Is it down?');
    await until(async () => (await agent.use('switch_chat', { chat })).messages?.length === 1);
    await agent.use(`${name}_reply`, { thread, text: 'Yes, @everyone' });
    expect(platform.posted).toMatchObject([{ handle: platform.handle, thread, pings: false }]);
  }
  await drain();
  expect(receiver.taken.map(({ type, data }) => `${data.chat.name.split(':')[0]} ${type}`)).toEqual([
    'telegram notification',
    'discord notification',
    'signal focal_message',
  ]);
});

test('a recap says how many unread messages it leaves out', async () => {
  const { url, addMailbox } = await startGateway();
  const { mcpToken, say } = await addMailbox();
  for (const text of ['a', 'b', 'c']) await say(text);
  const agent = await connectMcp(`${url}/chat/mcp`, mcpToken);
  expect(await agent.use('switch_chat', { chat: 'irc:lobby', limit: 1 })).toMatchObject({
    messages: [{ text: 'c' }],
    unreadLeftOut: 2,
  });
  await agent.use('switch_chat', { chat: null });
  expect((await agent.use('list_chats')).focus).toBeNull();
});

test("an outside connector's tools are proxied, with its credential and through the guard", async () => {
  const { api, url, addMailbox, services } = await startGateway();
  const tools = await forTest(startConnectorTools('its-token'));
  const { mcpToken, connection } = await addMailbox();
  const agent = await connectMcp(`${url}/chat/mcp`, mcpToken);
  const send = () => agent.use('irc_send', { handle: 'lobby', text: 'Hello' });

  await api.ok('PATCH', `/connections/${connection.id}`, { mcpUrl: tools.url });
  expect(await agent.names()).toEqual(['list_chats', 'switch_chat']);
  expect((await send()).error).toBe("The irc connector's MCP server is out of reach: check mcpUrl and its token.");

  const { id: credentialId } = await api.ok('POST', '/credentials', { name: 'irc', secrets: { token: 'its-token' } });
  await api.ok('PATCH', `/connections/${connection.id}`, { credentialId });
  expect(await agent.names()).toEqual(['list_chats', 'switch_chat', 'irc_send']);
  expect(await send()).toBe('Message 1 is sent.');
  expect((await agent.use('irc_kick')).error).toMatch('There is no tool "irc_kick"');

  services.settings.config.chat.allowPrivate = [];
  expect((await send()).error).toMatch('127.0.0.1 is a private address');
  expect(tools.sent).toEqual([{ handle: 'lobby', text: 'Hello' }]);
});

test('the admin server mutes, edits templates, reads health and unpauses, for its own account only', async () => {
  const { url, account, addMailbox, addTenant } = await startGateway({ chat: { pauseAfter: 1 } });
  const { id: mailboxId, receiver, say, drain } = await addMailbox();
  receiver.answer = () => ({ status: 500 });
  for (const handle of ['lobby', 'noise', 'lobby']) await say('Hello', handle);
  await drain();
  const admin = await connectMcp(`${url}/chat/admin/mcp`, account.apiKey);
  const stranger = await connectMcp(`${url}/chat/admin/mcp`, (await addTenant()).apiKey);
  expect(await admin.use('read_health')).toMatchObject({ mailboxes: [{ id: mailboxId, state: 'paused', pending: 3 }] });
  expect(await stranger.use('read_health')).toEqual({ mailboxes: [] });
  expect((await admin.use('edit_templates', { mailboxId, notification: '{{x}}' })).error).toMatch('there is no {{x}}');

  const calls = {
    list_chats: {},
    mute_chat: { chat: 'irc:noise' },
    edit_templates: { notification: '{{unread}} in {{chat}}' },
    unpause: { skip: true },
  };
  for (const [name, input] of Object.entries(calls)) {
    expect((await stranger.use(name, { mailboxId, ...input })).error).toMatch('This account has nothing with the id');
    expect(await admin.use(name, { mailboxId, ...input })).not.toHaveProperty('error');
  }
  receiver.answer = () => null;
  await drain();
  expect(receiver.taken.map(({ data }) => data.text)).toEqual(['2 in irc:lobby']);
});
