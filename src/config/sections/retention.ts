import { z } from 'zod';

const days = z.union([z.int().min(1).max(36_500), z.literal('forever')], {
  error: 'give a whole number of days from 1 to 36500, or "forever"',
});

export const retentionSection = {
  retention: z
    .strictObject({
      transcriptDays: days.default(90).describe("How long agents' transcripts are kept after a run's last work."),
      cacheDays: days.default(30).describe("How long a machine keeps a project's unused packages, and search caches."),
    })
    .prefault({}),
};
