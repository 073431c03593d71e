import { createChat } from '../chat/create-chat.ts';
import type { Delivery } from '../domain/case-file.ts';
import { renderChatReport } from '../render/chat-report.ts';
import type { StepContext } from '../services/services.ts';
import { loadCaseFile } from './case-file.ts';
import { documentPath } from './document.ts';

/** Posts the report, unless an earlier try did. */
export async function postReport({ store, settings, redact }: StepContext, incidentId: string): Promise<void> {
  const file = await loadCaseFile(store, incidentId);
  const { channel } = settings.config.slack;
  if (file.delivery || file.doctors.length === 0 || (!channel && !settings.env.SLACK_BOT_TOKEN)) return;

  const chat = await createChat(settings.env);
  let delivery: Delivery = { outcome: 'skipped', detail: 'Slack needs both SLACK_BOT_TOKEN and a channel.' };
  if (chat && channel) {
    const text = redact(renderChatReport(file, documentPath(settings, file.incident)));
    const ref = await chat.ensurePosted({ channel, text, key: incidentId, since: file.incident.openedAt });
    delivery = { outcome: 'posted', ref };
  }
  const text = delivery.outcome === 'posted' ? `Reported to ${channel}.` : `No report was posted. ${delivery.detail}`;
  await store.events.add(incidentId, { actor: 'reporter', text });
  await store.records.put(incidentId, 'delivery', delivery);
}

export async function recordUndelivered(
  { store, redact }: StepContext,
  incidentId: string,
  why: string,
): Promise<void> {
  const detail = redact(why);
  await store.events.add(incidentId, { actor: 'reporter', text: `The report was not delivered. ${detail}` });
  await store.records.put(incidentId, 'delivery', { outcome: 'failed', detail });
}
