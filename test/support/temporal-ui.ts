import { chromium } from 'playwright-core';
import { findChromium } from '../../src/workspace/browser/driver-command.ts';

/** The Start Workflow page of the Temporal UI at `url`, in a Chromium that can resolve no other host. */
export async function openTemporalUi(url) {
  const args = [`--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${new URL(url).hostname}`, '--disable-gpu'];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  const page = await browser.newPage({ reducedMotion: 'reduce' });
  page.setDefaultTimeout(120_000);
  await page.goto(`${url}/namespaces/default/workflows/start-workflow`);
  return {
    page,
    async fillIn({ type, workflowId, input }) {
      await page.locator('.cm-content').first().fill(input);
      // The box reformats its JSON when it loses the focus, which moves the button; so it is filled first.
      await page.locator('#workflowId').fill(workflowId);
      await page.locator('#taskQueue').fill('warroom');
      await page.locator('#workflowType').fill(type);
    },
    submit: () => page.getByRole('button', { name: 'Start Workflow' }).click(),
    close: () => browser.close(),
  };
}
