import { startStandIn } from './stand-in.ts';

const TOKEN = 'xoxb-stand-in';
const PAGE_SIZE = 2;

const CHANNELS = [
  { id: 'C0GENERAL', name: 'general' },
  { id: 'C0RANDOM1', name: 'random' },
  { id: 'C0INCIDENTS', name: 'incidents' },
  { id: 'C0ONCALL1', name: 'on-call', is_private: true },
];

const refusal = (error) => ({ ok: false, error });

function page(field, items, cursor) {
  const from = Number(cursor ?? 0);
  const next_cursor = from + PAGE_SIZE < items.length ? String(from + PAGE_SIZE) : '';
  return { ok: true, [field]: items.slice(from, from + PAGE_SIZE), response_metadata: { next_cursor } };
}

/**
 * A Slack with the channels #general, #random, #incidents and the private #on-call. Like the real one it pages, reads
 * history only by channel id, and shows metadata only when asked.
 * Give warroom `env`, and read `messages`. See `startStandIn` for `fail` and `requests`.
 */
export async function startSlack() {
  const messages = [];
  const methods = {
    'auth.test': () => ({ ok: true, team: 'Acme', user: 'warroom' }),
    'conversations.list': ({ types = 'public_channel', cursor }) => {
      const listed = CHANNELS.filter(({ is_private }) =>
        types.includes(is_private ? 'private_channel' : 'public_channel'),
      );
      return page('channels', listed, cursor);
    },
    'conversations.history': ({ channel, oldest = 0, include_all_metadata, cursor }) => {
      if (!CHANNELS.some(({ id }) => id === channel)) return refusal('channel_not_found');
      const shown = messages
        .filter((message) => message.channel === channel && Number(message.ts) > Number(oldest))
        .map(({ ts, text, metadata }) => ({ ts, text, ...(include_all_metadata === 'true' && { metadata }) }));
      return page('messages', shown.reverse(), cursor);
    },
    'chat.postMessage': ({ channel: wanted, text, metadata }) => {
      const channel = CHANNELS.find(({ id, name }) => [id, name, `#${name}`].includes(wanted))?.id;
      if (!channel || !text) return refusal(channel ? 'no_text' : 'channel_not_found');
      const ts = `${Math.floor(Date.now() / 1000)}.${String(messages.length + 1).padStart(6, '0')}`;
      messages.push({ channel, ts, text, metadata: metadata && JSON.parse(metadata) });
      return { ok: true, channel, ts };
    },
  };
  const server = await startStandIn(({ url, headers, body }) => {
    if (headers.authorization !== `Bearer ${TOKEN}`) return { body: refusal('invalid_auth') };
    const method = methods[url.pathname.replace('/api/', '')];
    return { body: method?.(Object.fromEntries(new URLSearchParams(body.toString()))) ?? refusal('unknown_method') };
  });
  return { ...server, messages, env: { SLACK_API_URL: `${server.url}/api/`, SLACK_BOT_TOKEN: TOKEN } };
}
