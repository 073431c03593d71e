import { z } from 'zod';

const httpUrl = z.url({ protocol: /^https?$/, error: 'it is not an http or https URL' });
const token = z
  .string()
  .trim()
  .min(1, 'it is empty')
  .regex(/^[!-~]*$/, 'it holds a space or a character that no token has');

/**
 * What each platform's connector needs. It imports no client library, so the API can check a connection cheaply.
 * `apiUrl` is the only setting that names a host: the gateway's address guard relies on that.
 */
export const PLATFORMS = {
  slack: {
    settings: z.strictObject({ apiUrl: httpUrl.default('https://slack.com/api/') }),
    /** Without `appToken`, which opens Socket Mode, it can only send. */
    secrets: z.strictObject({ botToken: token, appToken: token.optional() }),
  },
  telegram: {
    settings: z.strictObject({ apiUrl: httpUrl.default('https://api.telegram.org') }),
    secrets: z.strictObject({ botToken: token }),
  },
  discord: {
    settings: z.strictObject({ apiUrl: httpUrl.default('https://discord.com/api') }),
    secrets: z.strictObject({ botToken: token }),
  },
  signal: {
    /** `apiUrl` is where signal-cli's daemon listens; `account` is the bot's phone number. */
    settings: z.strictObject({
      apiUrl: z.url({ protocol: /^(https?|tcp)$/, error: 'it is not an http, https or tcp URL' }),
      account: z.string().regex(/^\+\d{5,20}$/, 'write the number like +15550100123'),
    }),
    secrets: z.strictObject({}),
  },
};

export type Platform = keyof typeof PLATFORMS;

export function isPlatform(name: string): name is Platform {
  return Object.hasOwn(PLATFORMS, name);
}
