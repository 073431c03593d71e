import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import TelegramServer from 'telegram-test-api';
import { startStandIn } from './stand-in.ts';

const TOKEN = '666:Stand-In-Token';
const BOT_NAME = 'TestNameBot';
const GROUP = { id: -1001234, type: 'supergroup', title: 'incidents' };
const PEOPLE = [
  { id: '1001', name: 'Person' },
  { id: '1002', name: 'Stranger' },
];
const CHATS = [String(GROUP.id), ...PEOPLE.map(({ id }) => id)];

const ok = (result) => ({ body: { ok: true, result } });
const refusal = (status, description, parameters = undefined) => ({
  status,
  body: { ok: false, error_code: status, description, parameters },
});

/** Telegram finds @names in the text by itself, except in code. */
export function pingsOnTelegram({ text, entities = [] }) {
  const code = entities.filter(({ type }) => type === 'code' || type === 'pre');
  return [...text.matchAll(/(?<!\w)@\w{2,32}/g)].some(
    ({ index, 0: name }) => !code.some(({ offset, length }) => index < offset + length && offset < index + name.length),
  );
}

/**
 * `telegram-test-api` behind a proxy that adds what it lacks: a check of the token, the chat and the length, long
 * polling, updates that stay until an offset confirms them, and reactions.
 * See `startPlatform` for the interface, and `startStandIn` for `fail` and `requests`.
 */
export async function startTelegram() {
  const telegram = new TelegramServer();
  // Its own `start` cannot choose a free port.
  const inner = createServer(telegram.webServer);
  await once(inner.listen(0, '127.0.0.1'), 'listening');
  const [posted, reactions] = [[], []];
  const polls = new Set();
  const news = new EventEmitter();
  let unconfirmed = [];

  async function forward(path, body) {
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    return (await (await fetch(`http://127.0.0.1:${inner.address().port}${path}`, post)).json()).result;
  }

  async function hear(message) {
    await forward('/sendMessage', { botToken: TOKEN, date: Math.floor(Date.now() / 1000), ...message });
    const updates = await forward(`/bot${TOKEN}/getUpdates`, {});
    unconfirmed.push(...updates);
    news.emit('news');
    return { handle: String(message.chat.id), id: String(updates.at(-1)?.message.message_id) };
  }

  async function hold(outgoing, seconds) {
    const wake = () => news.emit('news');
    const timer = setTimeout(wake, seconds * 1000);
    polls.add(outgoing.once('close', wake));
    await once(news, 'news');
    polls.delete(outgoing.off('close', wake));
    clearTimeout(timer);
  }

  const methods = {
    getMe: async () => ok(await forward(`/bot${TOKEN}/getMe`, {})),
    getWebhookInfo: () => ok({ url: '' }),
    async getUpdates({ offset = 0, timeout = 0 }, outgoing) {
      unconfirmed = unconfirmed.filter(({ update_id }) => update_id >= offset);
      if (unconfirmed.length === 0 && timeout > 0 && !outgoing.destroyed) await hold(outgoing, timeout);
      return ok(unconfirmed.slice(0, 100));
    },
    async sendMessage(raw) {
      const { chat_id: handle, text, reply_parameters: quote } = raw;
      if (!CHATS.includes(String(handle))) return refusal(400, 'Bad Request: chat not found');
      if (text.length > 4096) return refusal(400, 'Bad Request: message is too long');
      const message = await forward(`/bot${TOKEN}/sendMessage`, raw);
      const thread = quote && String(quote.message_id);
      posted.push({ handle, id: String(message.message_id), text, thread, pings: pingsOnTelegram(raw), raw });
      return ok(message);
    },
    setMessageReaction({ message_id, reaction: [{ emoji }] }) {
      reactions.push({ id: String(message_id), emoji });
      return ok(true);
    },
  };

  const server = await startStandIn(({ url, body, outgoing }) => {
    const [, bot, method] = url.pathname.split('/');
    if (bot !== `bot${TOKEN}`) return refusal(401, 'Unauthorized');
    const reply = methods[method]?.(JSON.parse(body.toString() || '{}'), outgoing) ?? refusal(404, 'Not Found');
    return Promise.resolve(reply).catch(() => refusal(502, 'Bad Gateway'));
  });

  const env = { TELEGRAM_API_URL: server.url, TELEGRAM_BOT_TOKEN: TOKEN };
  return {
    ...server,
    env,
    listenEnv: env,
    options: { settings: { apiUrl: server.url }, secrets: { botToken: TOKEN } },
    handle: String(GROUP.id),
    person: PEOPLE[0],
    stranger: PEOPLE[1],
    posted,
    reactions,
    /** `more` is merged into Telegram's message. */
    say: (words, { from = PEOPLE[0], mention = false, direct = false, replyTo = undefined, more = {} } = {}) =>
      hear({
        chat: direct ? { id: Number(from.id), type: 'private' } : GROUP,
        from: { id: Number(from.id), is_bot: false, first_name: from.name },
        text: mention ? `@${BOT_NAME} ${words}` : words,
        reply_to_message: replyTo && { message_id: Number(replyTo) },
        ...more,
      }),
    listeners: () => polls.size,
    drop: () => [...polls].map((poll) => poll.destroy()),
    rateLimitNext: (seconds, times = 1) =>
      server.fail(/sendMessage/, refusal(429, 'Too Many Requests', { retry_after: seconds }), { times }),
    loseNextAnswer: () => server.fail(/sendMessage/, 'drop', { after: true }),
    close: () => Promise.all([server.close(), new Promise((resolve) => inner.close(resolve).closeAllConnections())]),
  };
}
