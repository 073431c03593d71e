import { z } from 'zod';
import { ALERT_SEVERITIES, ALERT_SOURCES } from '../../domain/delivery.ts';

const text = z.string().trim().min(1);

const alertRuleSchema = z.strictObject({
  source: z.enum(ALERT_SOURCES).optional(),
  labels: z.record(z.string(), z.coerce.string().min(1)).default({}),
  minSeverity: z.enum(ALERT_SEVERITIES).optional(),
  project: text.optional(),
  investigate: z.boolean().default(true),
  ignore: z.boolean().default(false),
});

export type AlertRule = z.infer<typeof alertRuleSchema>;

export const serverSection = {
  server: z
    .strictObject({
      host: text.default('127.0.0.1').describe('Address that `serve` binds to.'),
      port: z.int().min(0).max(65535).default(7780).describe('Its port.'),
      url: z
        .url({ protocol: /^https?$/, error: 'give an address such as https://warroom.example.com' })
        .optional()
        .describe('Address at which people open the [dashboard](dashboard.md), if a proxy stands before it.'),
      otherHosts: z
        .array(z.hostname('give a host name with no port, such as warroom.internal'))
        .default([])
        .describe('Further names that it answers to. IP addresses and `localhost` always work.'),
    })
    .prefault({}),
  alerts: z
    .array(alertRuleSchema)
    .default([])
    .describe('Ordered [rules](webhooks.md#rules) that give an alert its project, and say whether it starts a run.'),
};
