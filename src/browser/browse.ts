import type { BrowserStep } from '../domain/browser-steps.ts';
import type { Author } from '../domain/command.ts';
import type { ReproductionRun } from '../domain/reproduction.ts';
import { refusal } from '../sandbox/supervise.ts';
import type { RunOptions, Workbench } from '../sandbox/workbench.ts';

/** Starts the project's app and Chromium in one sandboxed command, takes the steps, and stops both. */
export async function browse(
  _bench: Workbench,
  _steps: BrowserStep[],
  _author: Author,
  _options: RunOptions = {},
): Promise<ReproductionRun> {
  return refusal('The browser is not available in this build.', false);
}
