import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findChromium } from '../../src/workspace/browser/driver-command.ts';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

const args = ['--disable-background-networking', '--disable-gpu'];
const browser = await chromium.launch({ executablePath: findChromium(), args });
afterAll(() => browser.close());

/** A tab that has followed `link`. The test fails if it calls another origin, breaks the content policy or throws. */
export async function openTab(link, options = {}) {
  const { origin } = new URL(link);
  // A spinner would keep Chromium painting.
  const context = await browser.newContext({ baseURL: origin, reducedMotion: 'reduce', ...options });
  context.setDefaultTimeout(150_000);
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on('console', (line) => /content.security.policy/i.test(line.text()) && faults.push(line.text()));
  page.on('request', (request) => request.url().startsWith(`${origin}/`) || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(link);
  return page;
}

/** Serious and critical violations, with everything unfolded. Only colours differ in the dark, so only they run twice. */
export async function axeViolations(page) {
  await page.evaluate(AXE);
  const found = [];
  for (const [colorScheme, options] of Object.entries({ light: {}, dark: { runOnly: ['cat.color'] } })) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate(async (chosen) => {
      for (const fold of document.querySelectorAll('details')) fold.open = true;
      const rules = { 'color-contrast-enhanced': { enabled: false } };
      return (await axe.run({ ...chosen, rules, resultTypes: ['violations'], preload: false })).violations;
    }, options);
    for (const { id, impact, nodes } of violations) {
      if (impact === 'serious' || impact === 'critical') found.push(`${colorScheme}: ${id} at ${nodes[0].html}`);
    }
  }
  return found;
}
