import { expect, onTestFinished, test, vi } from 'vitest';
import { takeSlot } from '../../src/incident/queue.ts';
import { seedAgent, seedIncident } from '../server/seed.ts';
import { startBackend } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';

test("once the day's spend reaches its limit, new incidents queue until the next day, and running ones go on", async () => {
  const config = { projects: { shop: { repo: createCart().bare } }, limits: { dailyDollars: 0.25 } };
  const backend = await startBackend(config, {
    WARROOM_MODEL: 'compatible/m',
    WARROOM_MODEL_URL: 'http://127.0.0.1:1',
  });
  const { services } = backend;
  const running = await seedIncident(backend);
  expect(await takeSlot(services, running)).toBe(true);
  await seedAgent(backend, running);

  const late = await seedIncident(backend, { complaint: 'Wrong tax' });
  expect([await takeSlot(services, late), await takeSlot(services, running)]).toEqual([false, true]);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 24 * 3_600_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect(await takeSlot(services, late)).toBe(true);
});
