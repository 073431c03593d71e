import { randomUUID } from 'node:crypto';
import { startStandIn } from './stand-in.ts';
import { withSockets } from './web-sockets.ts';

const TOKEN = 'xoxb-stand-in';
const APP_TOKEN = 'xapp-stand-in';
const PAGE_SIZE = 2;
const BOT = { user: 'U0WARROOM', bot_id: 'B0WARROOM' };
const PEOPLE = [
  { id: 'U0PERSON1', name: 'Person' },
  { id: 'U0STRANGER', name: 'Stranger' },
];

const CHANNELS = [
  { id: 'C0GENERAL', name: 'general', kind: 'public_channel' },
  { id: 'C0RANDOM1', name: 'random', kind: 'public_channel' },
  { id: 'C0INCIDENTS', name: 'incidents', kind: 'public_channel' },
  { id: 'C0ONCALL1', name: 'on-call', kind: 'private_channel' },
  { id: 'D0DIRECT1', kind: 'im' },
];

const refusal = (error) => ({ ok: false, error });

function page(field, items, cursor, size = PAGE_SIZE) {
  const from = Number(cursor ?? 0);
  const next_cursor = from + size < items.length ? String(from + size) : '';
  return { ok: true, [field]: items.slice(from, from + size), response_metadata: { next_cursor } };
}

function listChannels({ types = 'public_channel', cursor }) {
  return page(
    'channels',
    CHANNELS.filter(({ kind }) => types.split(',').includes(kind)),
    cursor,
  );
}

function asPosted({ channel, ts, text, thread_ts, blocks }, raw) {
  const leaves = blocks?.flatMap((block) => block.elements.flatMap((section) => section.elements)) ?? [{ text }];
  const pings = /<[@!]/.test(text) || leaves.some(({ type }) => ['user', 'usergroup', 'broadcast'].includes(type));
  const shown = leaves.map((leaf) => leaf.text ?? leaf.url).join('');
  return { handle: channel, id: ts, text: shown, thread: thread_ts, pings, raw };
}

/**
 * A Slack with the channels #general, #random, #incidents and the private #on-call. Like the real one it pages, reads
 * history only by channel id, shows metadata only when asked, and tells the bot of its own posts. It sends no event
 * for what is said while no socket is open. `messages` are the bot's, as Slack holds them.
 * See `startPlatform` for the interface, and `startStandIn` for `fail` and `requests`.
 */
export async function startSlack() {
  const [history, messages, posted, reactions] = [[], [], [], []];
  const unacknowledged = new Map();
  let microseconds = 0;

  function emit(event) {
    const [socket] = [...server.sockets].slice(-1);
    const envelope = { type: 'events_api', envelope_id: randomUUID(), payload: { event } };
    if (socket) unacknowledged.set(envelope.envelope_id, envelope);
    socket?.send(JSON.stringify(envelope));
  }

  function add(fields) {
    microseconds = Math.max(microseconds + 1, Date.now() * 1000 + 1);
    const message = { type: 'message', ts: String(microseconds).replace(/\d{6}$/, '.$&'), ...fields };
    const parent = history.find(({ ts }) => ts === message.thread_ts);
    if (parent?.thread_ts) message.thread_ts = parent.thread_ts;
    history.push(message);
    emit(message);
    if (message.text.includes(`<@${BOT.user}>`)) emit({ ...message, type: 'app_mention' });
    return message;
  }

  function read({ channel, oldest = 0, include_all_metadata }, isWanted) {
    return history
      .filter((message) => message.channel === channel && Number(message.ts) > Number(oldest) && isWanted(message))
      .map(({ channel: _, metadata, ...message }) => {
        const latest_reply = history.findLast(({ thread_ts }) => thread_ts === message.ts)?.ts;
        const thread = latest_reply && { thread_ts: message.ts, latest_reply };
        return { ...message, ...thread, ...(include_all_metadata === 'true' && { metadata }) };
      });
  }

  const methods = {
    'auth.test': () => ({ ok: true, team: 'Acme', user: 'warroom', user_id: BOT.user, bot_id: BOT.bot_id }),
    'apps.connections.open': () => ({ ok: true, url: `${server.socketUrl}/link` }),
    'users.info': ({ user }) => ({ ok: true, user: { real_name: PEOPLE.find(({ id }) => id === user)?.name } }),
    'users.conversations': listChannels,
    'conversations.list': listChannels,
    'conversations.info': ({ channel }) => ({ ok: true, channel: CHANNELS.find(({ id }) => id === channel) }),
    'conversations.history': (query) => {
      if (!CHANNELS.some(({ id }) => id === query.channel)) return refusal('channel_not_found');
      return page('messages', read(query, ({ thread_ts }) => !thread_ts).reverse(), query.cursor);
    },
    'conversations.replies': (query) => {
      if (!history.some(({ ts }) => ts === query.ts)) return refusal('thread_not_found');
      return page(
        'messages',
        read(query, ({ ts, thread_ts }) => [ts, thread_ts].includes(query.ts)),
        query.cursor,
      );
    },
    'chat.postMessage': (raw) => {
      const { text, thread_ts } = raw;
      const channel = CHANNELS.find(({ id, name }) => [id, name, `#${name}`].includes(raw.channel))?.id;
      if (!channel || !text) return refusal(channel ? 'no_text' : 'channel_not_found');
      if (text.length > 4000) return refusal('msg_too_long');
      const [metadata, blocks] = [raw.metadata, raw.blocks].map((json) => json && JSON.parse(json));
      const message = add({ ...BOT, channel, text, thread_ts, metadata, blocks });
      messages.push(message);
      posted.push(asPosted(message, raw));
      return { ok: true, channel, ts: message.ts };
    },
    'reactions.add': ({ timestamp: id, name: emoji }) => {
      if (!history.some(({ ts }) => ts === id)) return refusal('message_not_found');
      if (reactions.some((had) => had.id === id && had.emoji === emoji)) return refusal('already_reacted');
      reactions.push({ id, emoji });
      return { ok: true };
    },
  };

  const web = await startStandIn(({ url, headers, body }) => {
    const name = url.pathname.replace('/api/', '');
    const token = name === 'apps.connections.open' ? APP_TOKEN : TOKEN;
    if (headers.authorization !== `Bearer ${token}`) return { body: refusal('invalid_auth') };
    return {
      body: methods[name]?.(Object.fromEntries(new URLSearchParams(body.toString()))) ?? refusal('unknown_method'),
    };
  });
  const server = withSockets(web, (socket) => {
    socket.on('message', (data) => unacknowledged.delete(JSON.parse(data).envelope_id));
    socket.send(JSON.stringify({ type: 'hello' }));
    for (const envelope of unacknowledged.values()) socket.send(JSON.stringify({ ...envelope, retry_attempt: 1 }));
  });

  const env = { SLACK_API_URL: `${server.url}/api/`, SLACK_BOT_TOKEN: TOKEN };
  return {
    ...server,
    env,
    listenEnv: { ...env, SLACK_APP_TOKEN: APP_TOKEN },
    options: { settings: { apiUrl: env.SLACK_API_URL }, secrets: { botToken: TOKEN, appToken: APP_TOKEN } },
    handle: 'C0INCIDENTS',
    person: PEOPLE[0],
    stranger: PEOPLE[1],
    messages,
    posted,
    reactions,
    unacknowledged,
    emit,
    async say(words, { from = PEOPLE[0], mention = false, direct = false, replyTo = undefined } = {}) {
      const channel = direct ? 'D0DIRECT1' : 'C0INCIDENTS';
      const escaped = words.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
      const text = mention ? `<@${BOT.user}> ${escaped}` : escaped;
      return { handle: channel, id: add({ channel, user: from.id, text, thread_ts: replyTo }).ts };
    },
    rateLimitNext: (seconds, times = 1) =>
      server.fail(/postMessage/, { status: 429, headers: { 'retry-after': String(seconds) } }, { times }),
    loseNextAnswer: () => server.fail(/postMessage/, 'drop', { after: true }),
  };
}
