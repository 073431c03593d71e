import { once } from 'node:events';
import { createServer } from 'node:net';
import { startStandIn } from './stand-in.ts';

const ACCOUNT = '+15550100100';
const GROUP = { groupId: `${'+aW5jaWRlbnRz/'.padEnd(43, 'A')}=`, groupName: 'incidents' };
const BOT = { uuid: '00000000-0000-4000-8000-000000000000', number: ACCOUNT };
const PEOPLE = [
  { id: '00000000-0000-4000-8000-000000000001', name: 'Person' },
  { id: '00000000-0000-4000-8000-000000000002', name: 'Stranger' },
];
const ADDRESSES = [BOT, ...PEOPLE.map(({ id }, index) => ({ uuid: id, number: `+1555010010${index + 1}` }))];

const addressOf = (name) => ADDRESSES.find(({ uuid, number }) => [uuid, number].includes(name));
const failure = (code, message, results = undefined) => ({
  error: { code, message, data: results ? { response: { results } } : null },
});

async function serveTcp(answer, subscribe) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    const write = (frame) => socket.write(`${JSON.stringify({ jsonrpc: '2.0', ...frame })}\n`);
    let line = '';
    socket.setEncoding('utf8').on('data', (chunk) => {
      line += chunk;
      if (!line.endsWith('\n')) return;
      const request = JSON.parse(line);
      const reply = answer(request);
      line = '';
      if (reply === 'drop') return socket.destroy();
      write({ id: request.id, ...reply });
      if (request.method !== 'subscribeReceive' || reply.error) return;
      subscribe(socket, (result) => write({ method: 'receive', params: { subscription: 0, result } }));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => Promise.all([...[...sockets].map((socket) => socket.destroy()), once(server.close(), 'close')]);
  return { url: `tcp://127.0.0.1:${server.address().port}`, close };
}

function serveHttp(answer, subscribe) {
  return startStandIn(({ url, body, outgoing }) => {
    if (url.pathname === '/api/v1/rpc') {
      const request = JSON.parse(body);
      const reply = answer(request);
      return reply === 'drop' ? reply : { body: { jsonrpc: '2.0', id: request.id, ...reply } };
    }
    if (url.pathname !== '/api/v1/events') return { status: 404 };
    if (url.searchParams.get('account') !== ACCOUNT) return { status: 400 };
    outgoing.writeHead(200, { 'content-type': 'text/event-stream' }).write(':\n');
    subscribe(outgoing, (event) => outgoing.write(`event:receive\ndata:${JSON.stringify(event)}\n\n`));
    return 'open';
  });
}

/**
 * `signal-cli daemon --receive-mode=manual`, over 'tcp' or 'http'. Messages wait while nobody is subscribed, and each
 * is handed over once. The bot's own posts come back as they would from a linked device. `failNext(reply)` answers
 * the next post. See `startPlatform` for the interface.
 */
export async function startSignal(transport = 'tcp') {
  const [requests, posted, reactions, waiting, upsets] = [[], [], [], [], []];
  const subscribers = new Map();
  let clock = 0;
  const now = () => (clock = Math.max(clock + 1, Date.now()));

  function flush() {
    if (subscribers.size === 0) return;
    for (const event of waiting.splice(0)) for (const write of subscribers.values()) write(event);
  }

  function receive({ uuid, number }, content) {
    waiting.push({ account: ACCOUNT, envelope: { sourceUuid: uuid, sourceNumber: number, ...content } });
    flush();
  }

  function subscribe(stream, write) {
    subscribers.set(stream, write);
    for (const event of ['end', 'close']) stream.on(event, () => subscribers.delete(stream));
    flush();
  }

  function send(raw) {
    const { groupId, recipient, message: text, quoteTimestamp, quoteAuthor } = raw;
    const recipientAddress = addressOf(groupId === GROUP.groupId ? PEOPLE[0].id : recipient?.[0]);
    if (!recipientAddress) return failure(-1, 'Failed to send message', [{ type: 'UNREGISTERED_FAILURE' }]);
    if (Buffer.byteLength(text) > 2000) return failure(-1, 'This would have become an attachment');
    const timestamp = now();
    const thread = quoteTimestamp && `${quoteTimestamp}:${quoteAuthor}`;
    const handle = groupId ?? recipientAddress.uuid;
    posted.push({
      handle,
      id: `${timestamp}:${ACCOUNT}`,
      text,
      thread,
      pings: Boolean(raw.mention ?? raw.mentions),
      raw,
    });
    receive(BOT, { syncMessage: { sentMessage: { timestamp, message: text } } });
    return { result: { timestamp, results: [{ recipientAddress, type: 'SUCCESS' }] } };
  }

  function answer({ method, params }) {
    requests.push(method);
    if (params.account !== ACCOUNT) return failure(-32602, 'Specified account does not exist');
    if (method === 'send') return (upsets.shift() ?? send)(params);
    if (method === 'subscribeReceive') return { result: 0 };
    if (method === 'listGroups') return { result: [{ id: GROUP.groupId, name: GROUP.groupName }] };
    if (method !== 'sendReaction') return failure(-32601, 'Method not implemented');
    reactions.push({ id: `${params.targetTimestamp}:${params.targetAuthor}`, emoji: params.emoji });
    return { result: { timestamp: now(), results: [{ type: 'SUCCESS' }] } };
  }

  const { url, close } = await (transport === 'tcp' ? serveTcp : serveHttp)(answer, subscribe);
  const env = { SIGNAL_API_URL: url, SIGNAL_ACCOUNT: ACCOUNT };
  return {
    url,
    close,
    env,
    listenEnv: env,
    options: { settings: { apiUrl: url, account: ACCOUNT }, secrets: {} },
    handle: GROUP.groupId,
    person: PEOPLE[0],
    stranger: PEOPLE[1],
    requests,
    posted,
    reactions,
    async say(words, { from = PEOPLE[0], mention = false, direct = false, replyTo = undefined } = {}) {
      const [quoted, author] = replyTo?.split(':') ?? [];
      const dataMessage = {
        timestamp: now(),
        message: mention ? `\ufffc ${words}` : words,
        mentions: mention ? [{ ...BOT, start: 0, length: 1 }] : undefined,
        groupInfo: direct ? undefined : GROUP,
        quote: replyTo && {
          id: Number(quoted),
          authorNumber: addressOf(author).number,
          authorUuid: addressOf(author).uuid,
        },
      };
      receive(addressOf(from.id), { sourceName: from.name, dataMessage });
      return { handle: direct ? from.id : GROUP.groupId, id: `${dataMessage.timestamp}:${from.id}` };
    },
    listeners: () => subscribers.size,
    drop() {
      for (const stream of subscribers.keys()) stream.destroy();
      subscribers.clear();
    },
    failNext: (reply) => void upsets.push(() => reply),
    rateLimitNext(retryAfterSeconds, times = 1) {
      const reply = failure(-5, 'Failed to send message due to rate limiting', [
        { type: 'RATE_LIMIT_FAILURE', retryAfterSeconds },
      ]);
      upsets.push(...Array(times).fill(() => reply));
    },
    loseNextAnswer: () => void upsets.push((params) => send(params) && 'drop'),
  };
}
