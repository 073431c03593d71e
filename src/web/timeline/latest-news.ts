import { lasting } from '../../domain/text.ts';
import type { StoredEvent } from '../../store/events.ts';

/** A step that is at work renews its status sooner. */
const STALE_MS = 9000;

/** The last thing that a running run said, with its age if nothing is at work, as in a queue or between retries. */
export function latestNews(events: StoredEvent[], now = Date.now()): string | undefined {
  const latest = events.at(-1);
  if (!latest) return undefined;
  const age = now - Date.parse(latest.at);
  return `${latest.actor}: ${latest.text}${age >= STALE_MS ? ` That was ${lasting(age)} ago.` : ''}`;
}
