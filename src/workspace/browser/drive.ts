import type { BrowserContext } from 'playwright-core';
import { messageOf, UnavailableError } from '../../domain/errors.ts';
import { excerpt } from '../../domain/text.ts';
import { startApp } from './app-process.ts';
import { extensionUrl } from './extension.ts';
import { launchChromium } from './launch-chromium.ts';
import { PageWatch } from './page-watch.ts';
import { checkStep, type Stage, takeStep } from './take-step.ts';
import type { Visited, VisitPlan, VisitReport } from './visit.ts';

const SNAPSHOT_CHARACTERS = 12_000;
const CAPTURE_MS = 15_000;

/** The whole visit, from inside the sandbox. */
export async function drive(plan: VisitPlan): Promise<VisitReport> {
  let context: BrowserContext | undefined;
  try {
    const site = { app: plan.app.url, extension: plan.extension && extensionUrl(plan.extension) };
    const appLog = await startApp(plan.app);
    context = await launchChromium(plan);
    const page = context.pages()[0] ?? (await context.newPage());
    page.setDefaultTimeout(plan.stepTimeoutMs);
    // Agrees as a user who meant the action would; the dialog may be gone by then.
    page.on('dialog', (dialog) => dialog.accept().catch(() => {}));
    const stage = { page, site, watch: new PageWatch(context), timeoutMs: plan.stepTimeoutMs };
    const failure = await takeSteps(stage, plan);
    return { kind: 'visited', failure, ...(await capture(stage)), appLog: appLog() };
  } catch (error) {
    return { kind: 'broken', reason: messageOf(error) };
  } finally {
    await context?.close();
  }
}

async function takeSteps(stage: Stage, { steps }: VisitPlan): Promise<Visited['failure']> {
  let crashed = false;
  stage.page.on('crash', () => {
    crashed = true;
  });
  for (const step of steps) await checkStep(stage, step);
  for (const [index, step] of steps.entries()) {
    const why = await takeStep(stage, step);
    if (why === null) continue;
    if (crashed || stage.page.context().browser()?.isConnected() === false) {
      throw new UnavailableError(`Chromium crashed at step ${index + 1}; check that the machine has memory to spare.`);
    }
    return { step: index, why };
  }
  return null;
}

async function capture({ page, watch, timeoutMs }: Stage): Promise<Omit<Visited, 'kind' | 'failure' | 'appLog'>> {
  await watch.settle(timeoutMs);
  const [snapshot, screenshot] = await Promise.all([
    page
      .locator('body')
      .ariaSnapshot({ timeout: CAPTURE_MS })
      .catch(() => '(the page did not answer)'),
    page.screenshot({ timeout: CAPTURE_MS, animations: 'disabled' }).catch(() => null),
  ]);
  return {
    url: page.url(),
    snapshot: excerpt(snapshot, SNAPSHOT_CHARACTERS),
    problems: watch.problems,
    screenshot: screenshot?.toString('base64') ?? null,
  };
}
