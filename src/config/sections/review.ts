import { z } from 'zod';

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

export const reviewSection = {
  dailyReview: z
    .strictObject({
      enabled: z.boolean().default(true).describe("Review each project's new commits while the daemon runs."),
      at: z
        .string()
        .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'write a time of day such as "07:00"')
        .default('07:00')
        .describe('When the daily review starts.'),
      timeZone: z
        .string()
        .refine(isTimeZone, 'write an IANA name such as Europe/Paris')
        .optional()
        .describe("The zone of `at`. Default: the machine's."),
    })
    .prefault({}),
};
