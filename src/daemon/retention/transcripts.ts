import { setImmediate as breathe } from 'node:timers/promises';
import type { Services } from '../../services/services.ts';
import { cutoff } from './old-entries.ts';

const BATCH = 50;

/** In batches, since SQLite's queries hold up the whole daemon while they run. */
async function drain(expire: () => Promise<number>, stop: AbortSignal): Promise<number> {
  let total = 0;
  for (let last = BATCH; last === BATCH && !stop.aborted; await breathe()) {
    last = await expire();
    total += last;
  }
  return total;
}

export async function expireTranscripts({ settings, store, log }: Services, stop: AbortSignal): Promise<void> {
  const time = cutoff(settings.config.retention.transcriptDays)?.toISOString();
  if (!time) return;
  const transcripts = await drain(() => store.retention.expireTranscripts(time, BATCH), stop);
  const records = await drain(() => store.retention.expireRecords(time, BATCH), stop);
  if (transcripts + records > 0) log.info({ transcripts, records }, 'Removed old transcripts.');
}
