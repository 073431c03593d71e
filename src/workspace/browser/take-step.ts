import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import type { Locator, Page } from 'playwright-core';
import type { BrowserStep } from '../../domain/browser-steps.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { firstLine, plural, truncate } from '../../domain/text.ts';
import { destination, type Site } from './destination.ts';
import type { PageWatch } from './page-watch.ts';

/** A development server compiles a page when it is first asked for. */
const NAVIGATION_MS = 60_000;
const POLL_MS = 50;

export interface Stage {
  page: Page;
  watch: PageWatch;
  site: Site;
  timeoutMs: number;
}

type Expectation = Extract<BrowserStep, { action: `expect_${string}` }>;

/** Throws if a step could pass on no page at all, since its failure would otherwise be taken for the bug. */
export async function checkStep({ page, site }: Stage, step: BrowserStep): Promise<void> {
  if (step.action === 'goto') destination(step.path, site);
  if (!('target' in step)) return;
  try {
    await page.locator(step.target).count();
  } catch (error) {
    throw new UsageError(`${JSON.stringify(step.target)} is not a valid selector (${firstLine(messageOf(error))}).`);
  }
}

/** Takes one step. Returns why it failed, or null. */
export async function takeStep(stage: Stage, step: BrowserStep): Promise<string | null> {
  const { page } = stage;
  try {
    if (step.action === 'goto') await page.goto(destination(step.path, stage.site), { timeout: NAVIGATION_MS });
    else if (step.action === 'click') await page.locator(step.target).click();
    else if (step.action === 'hover') await page.locator(step.target).hover();
    else if (step.action === 'fill') await page.locator(step.target).fill(step.value);
    else if (step.action === 'select') await page.locator(step.target).selectOption(step.value);
    else if (step.action === 'press') await page.locator(step.target).press(step.key);
    else return await awaitExpectation(stage, step);
    return null;
  } catch (error) {
    return explain(error);
  }
}

async function awaitExpectation(stage: Stage, step: Expectation): Promise<string | null> {
  // A page that is still loading would pass a check that something is absent.
  await stage.watch.settle(stage.timeoutMs);
  const deadline = Date.now() + stage.timeoutMs;
  for (;;) {
    // A look at the page throws while it navigates, so an error counts only if it lasts.
    const mismatch = await findMismatch(stage, step).catch(explain);
    if (mismatch === null || step.action === 'expect_no_errors' || Date.now() > deadline) return mismatch;
    await sleep(POLL_MS);
  }
}

async function findMismatch({ page, watch }: Stage, step: Expectation): Promise<string | null> {
  if (step.action === 'expect_url') return page.url().includes(step.text) ? null : `the URL is ${page.url()}`;
  if (step.action !== 'expect_no_errors') return elementMismatch(page.locator(step.target), step);
  const { pageErrors, consoleErrors, failedRequests } = watch.problems;
  const [first] = [...pageErrors, ...consoleErrors, ...failedRequests];
  return first === undefined ? null : firstLine(first);
}

async function elementMismatch(all: Locator, step: Extract<Expectation, { target: string }>): Promise<string | null> {
  const visible = all.filter({ visible: true });
  const count = await visible.count();
  if (step.action === 'expect_hidden') return count === 0 ? null : 'it is visible';
  if (step.action === 'expect_count') return count === step.count ? null : `found ${plural(count, 'visible element')}`;
  if (count === 0) return (await all.count()) === 0 ? 'no element matches' : 'it is hidden';
  if (step.action === 'expect_visible') return null;
  if (step.action === 'expect_value') {
    const value = await visible.inputValue();
    return value === step.value ? null : `its value is ${quoted(value)}`;
  }
  const texts = (await visible.allInnerTexts()).map(squeeze);
  return texts.some((text) => text.includes(squeeze(step.text))) ? null : `its text is ${quoted(texts.join(' | '))}`;
}

/** Playwright's message with each line once: its log repeats itself at every retry, a different number of times. */
function explain(error: unknown): string {
  const lines = stripVTControlCharacters(messageOf(error)).split('\n');
  const tidy = lines.map((line) => line.trim().replace(/^(- |\d+ × )/, ''));
  const telling = tidy.filter((line) => line && !/^(Call log:|waiting \d+ms|retrying )/.test(line));
  return truncate([...new Set(telling)].join('; '), 800);
}

function squeeze(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

function quoted(text: string): string {
  return JSON.stringify(truncate(text, 300));
}
