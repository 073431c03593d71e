// Builds the sample shop, files a complaint about it, and runs the real CLI on the two.
import { spawn } from 'node:child_process';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { constants } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadSettings } from '../src/config/settings.ts';
import { UsageError, WarroomError } from '../src/domain/errors.ts';
import { chooseModel } from '../src/models/choose-model.ts';
import { buildShop, SHIPPING_BUG, SHOP_COMMANDS } from './shop/build.ts';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const SAME_KEYPRESS_MS = 500;

function introduction(shop: string, model: string | null): string {
  return [
    `A sample shop is in ${shop}. Its tests pass, yet a customer writes:`,
    '',
    SHIPPING_BUG.complaint.replace(/^(?=.)/gm, '  '),
    'warroom will reproduce this, find the commit that broke it, prove a fix and put the fix on a branch.',
    model
      ? `It uses the model ${model}; set WARROOM_MODEL=none to run without one.`
      : 'No model is in use, and this bug needs none. To add one, set ANTHROPIC_API_KEY, OPENAI_API_KEY or GEMINI_API_KEY.',
    '',
  ].join('\n');
}

/** Runs the CLI and returns its exit code. */
function warroom(args: string[]): Promise<number> {
  // One Ctrl-C comes here twice, from the terminal and from npm. In a group of its own the CLI gets it once.
  const child = spawn(process.execPath, [join(ROOT, 'bin/warroom.js'), ...args], {
    stdio: 'inherit',
    detached: true,
  });
  let passedOnAt = 0;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const) {
    process.on(signal, () => {
      if (Date.now() - passedOnAt < SAME_KEYPRESS_MS) return;
      passedOnAt = Date.now();
      child.kill(signal);
    });
  }
  return new Promise((resolve, reject) => {
    child.once('error', reject);
    child.once('exit', (code, signal) => resolve(signal ? 128 + constants.signals[signal] : (code ?? 1)));
  });
}

async function demo(): Promise<number> {
  const { config, env, home } = await loadSettings();
  const model = chooseModel(config, env);

  const demos = join(env.WARROOM_HOME ? home : join(ROOT, '.warroom'), 'demo');
  await mkdir(demos, { recursive: true });
  const dir = await mkdtemp(join(demos, 'run-'));
  const shop = await buildShop(join(dir, 'shop'));
  const complaint = join(dir, 'complaint.md');
  await writeFile(complaint, SHIPPING_BUG.complaint);

  console.log(introduction(shop.dir, model));
  const commands = ['--repro', SHIPPING_BUG.repro, '--test', SHOP_COMMANDS.test];
  return warroom(['investigate', '--file', complaint, '--repo', shop.dir, ...commands]);
}

try {
  process.exitCode = await demo();
} catch (error) {
  if (!(error instanceof WarroomError)) throw error;
  console.error(error.message);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
