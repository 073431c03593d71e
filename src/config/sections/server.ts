import { z } from 'zod';
import { ROLES } from '../../domain/access.ts';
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

const proxySchema = z.strictObject({
  header: text
    .regex(/^[\w-]+$/, "give a header's name, such as X-Forwarded-User")
    .describe('Header in which the proxy names who is signed in.'),
  addresses: z
    .array(z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'give an IP address, or a range such as 10.0.0.0/24'))
    .min(1, "give the proxy's IP address")
    .describe('IP addresses or CIDR ranges from which warroom trusts that header.'),
  operators: z.array(text).default([]).describe('Names that are operators, spelt exactly as the proxy does.'),
  role: z.enum(ROLES).default('viewer').describe('Role of every other name.'),
});

export const serverSection = {
  server: z
    .strictObject({
      host: text.default('127.0.0.1').describe('Address that `serve` binds to.'),
      port: z.int().min(0).max(65535).default(7780).describe('Port that `serve` listens on.'),
      url: z
        .url({ protocol: /^https?$/, error: 'give an address such as https://warroom.example.com' })
        .optional()
        .describe('Address at which people open the [dashboard](dashboard.md), if it is behind a proxy.'),
      otherHosts: z
        .array(z.hostname('give a host name with no port, such as warroom.internal'))
        .default([])
        .describe('More host names that `serve` accepts. IP addresses and `localhost` always work.'),
      proxy: proxySchema.optional().describe('A proxy that [signs people in](dashboard.md#signing-in).'),
    })
    .prefault({}),
  alerts: z
    .array(alertRuleSchema)
    .default([])
    .describe('Ordered [rules](webhooks.md#rules) that give an alert its project, and say whether it starts a run.'),
};
