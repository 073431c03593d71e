import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { buildShop, COUPON_BUG, SHOP_COMMANDS } from '../../../examples/shop/build.ts';
import { reproduce } from '../../../src/evidence/reproduce.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

it("replays the shop's coupon bug: it fails with its cause on show, and passes once mended", async () => {
  const shop = await buildShop(scratch());
  const workspaces = await createWorkspaces(scratch(), shop.dir, { app: { start: SHOP_COMMANDS.start } });
  const workspace = await workspaces.open();
  await workspace.checkout(shop.head);
  const reproduction = { kind: 'browser', author: 'model', steps: COUPON_BUG.steps };

  const before = await reproduce(workspace, reproduction);
  expect(before, before.output).toMatchObject({ outcome: 'exited', exitCode: 1 });
  expect(before.output).toContain('FAILED 6. expect_text "#discount" "$2.50": its text is "$0.00"');
  expect(before.output).toMatch(/Page errors:\n- TypeError.*\n.*app\.js:\d+/);

  const script = readFileSync(join(workspace.workTree.root, 'public/app.js'), 'utf8');
  writeFiles(workspace.workTree.root, { 'public/app.js': script.replace('elements.code', 'elements.coupon') });
  const after = await reproduce(workspace, reproduction);
  expect(after.exitCode, after.output).toBe(0);
  expect(after.screenshot).not.toBe(before.screenshot);
});
