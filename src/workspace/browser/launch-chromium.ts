import type { BrowserContext } from 'playwright-core';
import { messageOf, UnavailableError } from '../../domain/errors.ts';
import { excerpt } from '../../domain/text.ts';
import type { VisitPlan } from './visit.ts';

const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--no-pings',
];

/** With only loopback, Chromium calls itself offline, and many apps then hold back their requests. */
const CLAIM_ONLINE = "Object.defineProperty(Navigator.prototype, 'onLine', { get: () => true })";

/** A headless Chromium with a new profile, which is the only kind of context that takes an extension. */
export async function launchChromium(plan: VisitPlan): Promise<BrowserContext> {
  const { chromium } = (await import(plan.playwright)) as typeof import('playwright-core');
  const extension = plan.extension
    ? [`--disable-extensions-except=${plan.extension}`, `--load-extension=${plan.extension}`]
    : [];
  try {
    const context = await chromium.launchPersistentContext('', {
      executablePath: plan.chromium,
      headless: true,
      // Chromium's own sandbox refuses to run as root.
      chromiumSandbox: process.getuid?.() !== 0,
      args: [...QUIET, ...extension],
      // It makes a socket in TMPDIR, and a socket's path may be only about 100 bytes long.
      env: { ...process.env, ...(process.platform === 'linux' && { TMPDIR: '/tmp' }) },
      viewport: { width: 1280, height: 720 },
      ignoreHTTPSErrors: true,
    });
    await context.addInitScript(CLAIM_ONLINE);
    return context;
  } catch (error) {
    const remedy = 'set WARROOM_CHROMIUM to one that is not a snap, and add its folder to sandbox.readable';
    throw new UnavailableError(`${plan.chromium} did not start; ${remedy}.\n${excerpt(messageOf(error), 2000)}`);
  }
}
