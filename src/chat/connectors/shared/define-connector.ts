import type { z } from 'zod';
import { createRedactor } from '../../../domain/redact.ts';
import { parseInput } from '../../../domain/refusal.ts';
import type { ConnectorOptions, CreateConnector } from '../connector.ts';
import { PLATFORMS, type Platform } from '../platforms.ts';
import type { Driver } from './driver.ts';
import { Receiver } from './receiver.ts';
import { runsOfRich } from './runs.ts';
import { Sender } from './sender.ts';
import { sendTools } from './tools.ts';

function parse(platform: Platform, kind: 'settings' | 'secrets', value: unknown): unknown {
  const schema: z.ZodType = PLATFORMS[platform][kind];
  const whole = `The value of the ${platform} connection's ${kind}`;
  return parseInput(schema, value ?? {}, { whole, prefix: `${platform} connection's ${kind}.` });
}

async function check(driver: Driver, chat: string | undefined): Promise<string> {
  const bot = await driver.check();
  if (chat === undefined) return bot;
  const handle = (await driver.resolve?.(chat)) ?? chat;
  await driver.findParts?.({ handle }, 'check', new Date().toISOString());
  return bot;
}

/** Adds to a platform's driver what all connectors share: splitting, rate limits, reconnecting, health and tools. */
export function defineConnector<P extends Platform>(
  platform: P,
  createDriver: (options: ConnectorOptions<P>) => Driver,
): CreateConnector {
  return (given) => {
    const settings = parse(platform, 'settings', given.settings);
    const options = { settings, secrets: parse(platform, 'secrets', given.secrets) } as ConnectorOptions<P>;
    const driver = createDriver(options);
    const sender = new Sender(driver);
    let receiver: Receiver | undefined;

    // A proxy's error page may quote the request that it refused.
    const redact = createRedactor(options.secrets as Record<string, string>);
    const rethrow = (error: unknown): never => {
      if (error instanceof Error) error.message = redact(error.message);
      throw error;
    };

    return {
      findsEarlierPosts: driver.findParts !== undefined,
      tools: sendTools(driver, sender).map((tool) => ({ ...tool, run: (input) => tool.run(input).catch(rethrow) })),
      start(inbox) {
        if (!receiver || receiver.health.state === 'stopped') receiver = new Receiver(driver, inbox);
      },
      async stop() {
        await Promise.all([receiver?.stop(), sender.stop()]);
      },
      health() {
        const { state, detail } = receiver?.health ?? { state: 'stopped' };
        return detail ? { state, detail: redact(detail) } : { state };
      },
      check: (chat) => check(driver, chat).catch(rethrow),
      ensurePosted: (post) => sender.post(post, runsOfRich(post.text), post.key, post.since).catch(rethrow),
    };
  };
}
