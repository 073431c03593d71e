import { withGateway } from './discord-gateway.ts';
import { shownOnDiscord } from './discord-markdown.ts';
import { startStandIn } from './stand-in.ts';

const TOKEN = 'Stand.In.Token';
const EPOCH_MS = 1_420_070_400_000;
const [GUILD, CHANNEL, DIRECT] = ['100', '200', '300'];
const BOT = { id: '900', username: 'warroom', bot: true };
export const ROLES = [
  { id: '800', name: 'on-call' },
  { id: '801', name: 'other-bot', tags: { bot_id: '999' } },
  { id: '802', name: BOT.username, tags: { bot_id: BOT.id } },
];
const PEOPLE = [
  { id: '901', name: 'Person' },
  { id: '902', name: 'Stranger' },
];

const refusal = (status, code, message) => ({ status, body: { code, message } });

function pings({ content, allowed_mentions: allowed, message_reference: quote }) {
  if (!allowed) return Boolean(quote) || /@everyone|@here|<@/.test(content);
  return Boolean(allowed.replied_user || allowed.parse?.length || allowed.users?.length || allowed.roles?.length);
}

/**
 * A Discord server with the channel #incidents. Like the real one it tells the bot of its own posts, and answers a
 * repeated nonce with the first message. `say` also takes `thread`, a message's id, to speak in a thread on it.
 * See `startPlatform` for the interface, and `startStandIn` for `fail` and `requests`.
 */
export async function startDiscord() {
  const [history, posted, reactions] = [[], [], []];
  const channels = new Map([
    [CHANNEL, { id: CHANNEL, type: 0, name: 'incidents', guild_id: GUILD }],
    [DIRECT, { id: DIRECT, type: 1, name: null }],
  ]);
  const sessionStarts = { remaining: 1000, total: 1000, reset_after: 3_600_000, max_concurrency: 1 };

  function add(channel, fields) {
    const id = String((BigInt(Date.now() - EPOCH_MS) << 22n) + BigInt(history.length + 1));
    const type = fields.message_reference ? 19 : 0;
    const message = { id, type, channel_id: channel.id, mentions: [], attachments: [], ...fields };
    history.push(message);
    channel.last_message_id = id;
    server.dispatch('MESSAGE_CREATE', { ...message, guild_id: channel.guild_id });
    return message;
  }

  function post(channel, raw) {
    const { content, nonce, enforce_nonce, message_reference } = raw;
    if (content.length > 2000 || nonce?.length > 25) return refusal(400, 50035, 'Invalid Form Body');
    const earlier = enforce_nonce && history.find((message) => message.nonce === nonce);
    if (earlier) return { body: earlier };
    const message = add(channel, { author: BOT, content, nonce, message_reference });
    const thread = channel.parent_id ? `thread:${channel.id}` : message_reference?.message_id;
    const handle = channel.parent_id ?? channel.id;
    posted.push({ handle, id: message.id, text: shownOnDiscord(content), thread, pings: pings(raw), raw });
    return { body: message };
  }

  function inChannel(channel, [, id, , emoji], { method, url, body }) {
    if (method === 'POST') return post(channel, JSON.parse(body));
    if (method === 'PUT') {
      if (!history.some((had) => had.id === id && had.channel_id === channel.id))
        return refusal(404, 10008, 'Unknown Message');
      reactions.push({ id, emoji: decodeURIComponent(emoji) });
      return { status: 204, headers: { 'content-type': 'text/plain' }, body: Buffer.alloc(0) };
    }
    const after = BigInt(url.searchParams.get('after'));
    const later = history.filter((message) => message.channel_id === channel.id && BigInt(message.id) > after);
    return { body: later.slice(0, Number(url.searchParams.get('limit') ?? 50)).reverse() };
  }

  const ofType = (wanted) => [...channels.values()].filter(({ type }) => type === wanted);
  const pages = {
    'users/@me': () => BOT,
    'gateway/bot': () => ({ url: server.socketUrl, shards: 1, session_start_limit: sessionStarts }),
    [`guilds/${GUILD}/roles`]: () => ROLES,
    [`guilds/${GUILD}/channels`]: () => ofType(0),
    [`guilds/${GUILD}/threads/active`]: () => ({ threads: ofType(11) }),
  };

  const web = await startStandIn((request) => {
    if (request.headers.authorization !== `Bot ${TOKEN}`) return refusal(401, 0, '401: Unauthorized');
    const path = request.url.pathname.replace('/api/v10/', '').replace('%40', '@');
    if (pages[path]) return { body: pages[path]() };
    const [, id, ...rest] = path.split('/');
    if (!channels.has(id)) return refusal(404, 10003, 'Unknown Channel');
    return rest.length > 0 ? inChannel(channels.get(id), rest, request) : { body: channels.get(id) };
  });
  const server = withGateway(web, { token: TOKEN, ready: { user: BOT, guilds: [{ id: GUILD, unavailable: true }] } });

  const env = { DISCORD_API_URL: `${server.url}/api`, DISCORD_BOT_TOKEN: TOKEN };
  const sending = /POST .*messages$/;
  return {
    ...server,
    env,
    listenEnv: env,
    options: { settings: { apiUrl: env.DISCORD_API_URL }, secrets: { botToken: TOKEN } },
    handle: CHANNEL,
    person: PEOPLE[0],
    stranger: PEOPLE[1],
    posted,
    reactions,
    sessionStarts,
    async say(words, { from = PEOPLE[0], mention = false, direct = false, replyTo = undefined, thread = '' } = {}) {
      if (thread && !channels.has(thread))
        channels.set(thread, { id: thread, type: 11, parent_id: CHANNEL, guild_id: GUILD });
      const handle = direct ? DIRECT : CHANNEL;
      const { id } = add(channels.get(thread || handle), {
        author: { id: from.id, username: from.name.toLowerCase(), global_name: from.name },
        content: mention ? `<@${BOT.id}> ${words}` : words,
        mentions: mention ? [BOT] : [],
        message_reference: replyTo && { message_id: replyTo },
      });
      return { handle, id };
    },
    rateLimitNext(seconds, times = 1) {
      const body = { message: 'You are being rate limited.', retry_after: seconds, global: false };
      server.fail(sending, { status: 429, headers: { 'retry-after': String(seconds) }, body }, { times });
    },
    loseNextAnswer: () => server.fail(sending, 'drop', { after: true }),
  };
}
