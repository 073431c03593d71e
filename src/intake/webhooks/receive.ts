import type { Action, Delivery } from '../../domain/delivery.ts';
import { MAX_NESTING, nestsTooDeep } from '../../domain/limits.ts';
import { parseJson } from '../../domain/text.ts';
import { WEBHOOK_SOURCES } from '../../integrations/registry.ts';
import type { SignedRequest, Source, WebhookEvent } from '../../integrations/webhook/source.ts';
import { digest } from '../../text/digest.ts';
import type { IntakeServices } from '../context.ts';
import { NOTHING_AWAITED, waitingIncident } from '../tickets/answers.ts';
import { route } from './route.ts';

export type Receipt =
  | { outcome: 'accepted'; stored: number }
  | { outcome: 'duplicate' | 'ignored' | 'malformed' | 'unauthorized'; reason: string };

export interface Endpoint {
  name: string;
  source: Source;
  secret: string;
}

const FORM_PREFIX = 'payload=';
const DUPLICATE: Receipt = { outcome: 'duplicate', reason: 'It has been received before.' };

/** The endpoints that are on: those whose secret is set. */
export function endpoints(env: IntakeServices['settings']['env']): Endpoint[] {
  return [...WEBHOOK_SOURCES].flatMap(([name, source]) => {
    const secret = env[source.secret]?.trim();
    return secret ? [{ name, source, secret }] : [];
  });
}

/** Undefined if it is not JSON. GitHub wraps its JSON in a form, unless the webhook is told otherwise. */
function parseBody(text: string): unknown {
  return parseJson(text.startsWith(FORM_PREFIX) ? (new URLSearchParams(text).get('payload') ?? '') : text);
}

function withoutSecrets(action: Action, { redact }: IntakeServices): Action {
  if (action.kind === 'investigate') return { ...action, complaint: redact(action.complaint) };
  if (action.kind === 'command') {
    const { comment } = action;
    return { ...action, comment: { ...comment, body: comment.body && redact(comment.body) } };
  }
  if (action.kind !== 'alert') return action;
  const { title, description, trace, url, labels } = action.alert;
  const texts = {
    title: redact(title),
    description: redact(description),
    trace: trace && redact(trace),
    url: url && redact(url),
  };
  const pairs = Object.entries(labels).map(([name, value]) => [name, redact(value)]);
  return { ...action, alert: { ...action.alert, ...texts, labels: Object.fromEntries(pairs) } };
}

async function store(
  services: IntakeServices,
  events: WebhookEvent[],
  sent: { source: string; id: string | null; text: string },
): Promise<Receipt> {
  const { source, id, text } = sent;
  const deliveries: Delivery[] = [];
  let reason = '';
  for (const routed of events.map((event) => route(event, services.settings))) {
    if ('ignored' in routed) reason = routed.ignored;
    // Anyone can comment, so most comments must leave nothing in the store.
    else if (routed.action.kind === 'answer' && !(await waitingIncident(services, routed.action)))
      reason = NOTHING_AWAITED;
    else {
      const { kind, project } = routed.action;
      const key = `${source}-${digest(JSON.stringify([kind, project, routed.identity ?? [routed.action, text]]))}`;
      deliveries.push({ key, source, action: withoutSecrets(routed.action, services) });
    }
  }
  if (deliveries.length === 0) return { outcome: 'ignored', reason };
  const receipt = id && `${source}-${digest(id)}`;
  if (receipt && (await services.store.deliveries.hasReceipt(receipt))) return DUPLICATE;
  const stored = await services.store.deliveries.enqueueAll(deliveries, receipt || null);
  return stored > 0 ? { outcome: 'accepted', stored } : DUPLICATE;
}

/** Checks a webhook and stores what it asks for. It calls no other service, so that the sender is answered at once. */
export async function receive(
  services: IntakeServices,
  { name, source, secret }: Endpoint,
  request: SignedRequest,
): Promise<Receipt> {
  if (!source.verify(request, secret)) {
    return { outcome: 'unauthorized', reason: `The signature is missing or wrong: give the sender ${source.secret}.` };
  }
  const text = request.body.toString();
  const body = parseBody(text);
  if (body === undefined) return { outcome: 'malformed', reason: 'The body is not JSON.' };
  if (nestsTooDeep(body)) {
    return { outcome: 'malformed', reason: `The body is nested more than ${MAX_NESTING} levels deep: flatten it.` };
  }
  if (source.isStale?.(body)) {
    return { outcome: 'unauthorized', reason: "Its time of signing is over a minute off: check this machine's clock." };
  }
  const reading = source.read(body, request.headers);
  if (reading.outcome !== 'events') return reading;
  const id = source.deliveryHeader ? request.headers.get(source.deliveryHeader) : null;
  return store(services, reading.events, { source: name, id, text });
}
