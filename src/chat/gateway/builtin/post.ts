import { qualify, splitName } from '../../../domain/chat/message.ts';
import { type RichText, type Span, textOf } from '../../../domain/chat/rich-text.ts';
import { UsageError, WarroomError } from '../../../domain/errors.ts';
import type { Place } from '../../../store/chat/ledger.ts';
import { type Connector, type Sent, UnconfirmedPostError } from '../../connectors/connector.ts';
import type { GatewayContext } from '../context.ts';
import { ownConnector } from './bots.ts';

export interface Announcement {
  place: Place;
  text: RichText;
  /** Announcements with the same key and chat are the same. */
  key: string;
  /** ISO 8601: no earlier try was made before this. */
  since: string;
  /** Replies to it are about this incident. */
  incidentId?: string | undefined;
}

function redacted(text: RichText, redact: (text: string) => string): RichText {
  const clean = (span: Span): Span => {
    const words = redact(textOf(span));
    if (typeof span === 'string') return words;
    return 'bold' in span ? { bold: words } : { code: words };
  };
  return text.map((line) => line.map(clean));
}

function inDoubt(chat: string): UsageError {
  return new UsageError(`A post to ${chat} was never confirmed, and is not repeated: look for it there.`);
}

async function attempt(context: GatewayContext, connector: Connector, announcement: Announcement): Promise<Sent> {
  const { ledger } = context.store.chat;
  const { place, text, key, since } = announcement;
  const post = { handle: splitName(place.chat).handle, thread: place.thread, key, since };
  await ledger.put('post', [place.chat, key], null);
  try {
    return await connector.ensurePosted({ ...post, text: redacted(text, context.redact) });
  } catch (error) {
    const mayHaveArrived = error instanceof UnconfirmedPostError || !(error instanceof WarroomError);
    if (!mayHaveArrived) await ledger.remove('post', [place.chat, key]);
    throw mayHaveArrived && !connector.findsEarlierPosts ? inDoubt(place.chat) : error;
  }
}

/** Posts as warroom's own bot, at most once. Where a platform cannot be asked about an earlier try, doubt means no. */
export async function postOnce(context: GatewayContext, announcement: Announcement): Promise<Sent> {
  const { ledger } = context.store.chat;
  const { place, key, incidentId } = announcement;
  const { platform } = splitName(place.chat);
  let sent = await ledger.get('post', [place.chat, key]);
  if (!sent) {
    const connector = await ownConnector(context.settings, platform);
    if (sent === null && !connector.findsEarlierPosts) throw inDoubt(place.chat);
    sent = await attempt(context, connector, announcement).finally(() => connector.stop());
    await ledger.put('post', [place.chat, key], sent);
  }
  if (incidentId) {
    for (const id of sent.ids) await ledger.put('subject', [qualify(platform, sent.handle), id], incidentId);
  }
  return sent;
}
