import { reportChats, whyNoBot } from '../chat/gateway/builtin/bots.ts';
import { type Announcement, postOnce } from '../chat/gateway/builtin/post.ts';
import type { CaseFile, Delivery } from '../domain/case-file.ts';
import { splitName } from '../domain/chat/message.ts';
import { messageOf, UsageError } from '../domain/errors.ts';
import { renderChatReport, renderShipmentReport } from '../render/chat-report.ts';
import type { Place } from '../store/chat/ledger.ts';
import { loadCaseFile } from './case-file.ts';
import type { IncidentServices } from './context.ts';
import { documentPath } from './document.ts';

/** A Slack channel may be configured by its name, which a message's chat has only as its title. */
function isSameChat({ chat, title }: Place, configured: string): boolean {
  const { platform, handle } = splitName(configured);
  const bare = (name = ''): string => name.replace(/^#/, '').toLowerCase();
  return chat === configured || (platform === 'slack' && chat.startsWith('slack:') && bare(title) === bare(handle));
}

/** Whoever asked in a chat is always answered. The team's chats hear only of incidents on which a doctor worked. */
async function placesOf({ store, settings }: IncidentServices, { incident, doctors }: CaseFile): Promise<Place[]> {
  const origin = await store.chat.ledger.get('origin', ['incident', incident.id]);
  const chats = doctors.length > 0 ? reportChats(settings).filter((chat) => !origin || !isSameChat(origin, chat)) : [];
  return [...(origin ? [origin] : []), ...chats.map((chat) => ({ chat }))];
}

/** Throws if another try may help. */
async function deliver(
  services: IncidentServices,
  announcement: Announcement & { incidentId: string },
): Promise<Delivery> {
  const { store, settings, redact } = services;
  const { place, incidentId } = announcement;
  const tell = (text: string): Promise<void> => store.events.add(incidentId, { actor: 'reporter', text });
  const obstacle = whyNoBot(settings.env, splitName(place.chat).platform);
  if (obstacle) {
    await tell(`No report was posted to ${place.chat}. ${obstacle}`);
    return { outcome: 'skipped', detail: obstacle };
  }
  try {
    const { handle, ids } = await postOnce(services, announcement);
    await tell(`Reported to ${place.chat}.`);
    return { outcome: 'posted', ref: `${handle}/${ids[0]}` };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const detail = redact(messageOf(error));
    await tell(`The report was not delivered to ${place.chat}. ${detail}`);
    return { outcome: 'failed', detail };
  }
}

/** Posts the report to each chat that does not have it yet. One that fails keeps it from no other. */
export async function postReport(services: IncidentServices, incidentId: string): Promise<void> {
  const { store, settings, files } = services;
  const file = await loadCaseFile(store, incidentId);
  if (file.delivery || file.incident.project.blind) return;
  const text = renderChatReport(file, await files.addressOf(documentPath(settings, file.incident)));
  const report = { text, incidentId, key: incidentId, since: file.incident.openedAt };
  const tries = (await placesOf(services, file)).map((place) => deliver(services, { ...report, place }));
  await Promise.allSettled(tries);
  const deliveries = await Promise.all(tries);

  if (deliveries.length === 0 && file.doctors.length > 0 && settings.env.SLACK_BOT_TOKEN) {
    const detail = 'Slack needs both SLACK_BOT_TOKEN and a channel.';
    await store.events.add(incidentId, { actor: 'reporter', text: `No report was posted. ${detail}` });
    deliveries.push({ outcome: 'skipped', detail });
  }
  const first = (wanted: Delivery['outcome']): Delivery | undefined =>
    deliveries.find(({ outcome }) => outcome === wanted);
  const delivery = first('failed') ?? first('posted') ?? first('skipped');
  if (delivery) await store.records.put(incidentId, 'delivery', delivery);
}

/** Tells somebody who approved a fix in a chat what came of it. */
export async function reportShipment(services: IncidentServices, incidentId: string): Promise<void> {
  const origin = await services.store.chat.ledger.get('origin', ['decision', incidentId]);
  if (!origin) return;
  const text = renderShipmentReport(await loadCaseFile(services.store, incidentId));
  await postOnce(services, { text, incidentId, place: origin, key: `shipped-${origin.orderId}`, since: origin.since });
}

export async function recordUndelivered(
  { store, redact }: IncidentServices,
  incidentId: string,
  why: string,
): Promise<void> {
  const detail = redact(why);
  await store.events.add(incidentId, { actor: 'reporter', text: `The report was not delivered. ${detail}` });
  await store.records.put(incidentId, 'delivery', { outcome: 'failed', detail });
}
