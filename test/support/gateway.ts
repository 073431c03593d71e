import { Webhook } from 'standardwebhooks';
import { startStandIn } from './stand-in.ts';

/** A caller of the gateway at `url`. It returns `{ status, body }`; `ok` returns the body, and throws for a refusal. */
export function gatewayAt(url, token) {
  async function call(method, path, body) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await fetch(`${url}/chat${path}`, {
      method,
      headers: { authorization: `Bearer ${token}` },
      body: text,
    });
    return { status: response.status, body: await response.json() };
  }
  call.ok = async (...request) => {
    const { status, body } = await call(...request);
    if (status >= 300) throw new Error(`${request[0]} ${request[1]} was answered ${status}: ${body.error}`);
    return body;
  };
  return call;
}

/**
 * A receiver of webhooks. `tries` has every request as `{ id, type, data }`, and `taken` those that it accepted.
 * It checks signatures with `secret`, once that is set. `answer(webhook)` may return a stand-in's reply to refuse one.
 */
export async function startReceiver() {
  const receiver = { tries: [], taken: [], secret: null, answer: (_webhook) => null };
  const server = await startStandIn(async ({ headers, body }) => {
    const webhook = { id: headers['webhook-id'], ...JSON.parse(body) };
    receiver.tries.push(webhook);
    try {
      if (receiver.secret) new Webhook(receiver.secret).verify(body, headers);
    } catch {
      return { status: 401 };
    }
    const refusal = await receiver.answer(webhook);
    if (!refusal) receiver.taken.push(webhook);
    return refusal ?? {};
  });
  return Object.assign(receiver, { url: server.url, close: server.close });
}

export const messageOf = (id, text, handle = 'lobby') => ({ id, handle, sender: { id: 'u1', name: 'Sender' }, text });

/** A mailbox that delivers to `receiver`, with an outside connection to the platform `irc`. */
export async function openMailbox(api, receiver, fields = {}) {
  const mailbox = await api.ok('POST', '/mailboxes', { name: 'agent', webhookUrl: receiver.url, ...fields });
  receiver.secret = mailbox.webhookSecret;
  const connection = await api.ok('POST', '/connections', { mailboxId: mailbox.id, platform: 'irc' });
  return { ...mailbox, connection };
}
