import { z } from 'zod';

const PLATFORM_AND_ID = /^(slack|telegram|discord|signal):\S+$/;
const named = (example: string): z.ZodString =>
  z.string().regex(PLATFORM_AND_ID, `start it with slack, telegram, discord or signal, as in ${example}`);

const hostOrRange = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6(), z.hostname()], {
  error: 'give a host name, an address, or a range such as 10.0.0.0/8',
});

export const chatSection = {
  chat: z
    .strictObject({
      reports: z.array(named('telegram:-100123')).default([]).describe('Chats that get reports, as `platform:handle`.'),
      allow: z
        .array(named('slack:U024BE7LH'))
        .default([])
        .describe('People who may give commands, as `platform:user id`.'),
      project: z.string().min(1).optional().describe('Project of a command that names none. Default: the only one.'),
      allowPrivate: z
        .array(hostOrRange)
        .default([])
        .describe("Private hosts, addresses and ranges that accounts' URLs may reach."),
      pauseAfter: z.int().min(1).max(1000).default(12).describe('A mailbox pauses after this many failures in a row.'),
      timeoutSeconds: z.number().positive().max(120).default(15).describe('Time for a receiver to answer a webhook.'),
      keepDays: z.number().positive().default(90).describe('How long delivered messages are kept.'),
    })
    .prefault({}),
};
