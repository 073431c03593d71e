// Builds the sample shop, files a complaint about it, and runs the real CLI on the two.
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { constants } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { loadSettings } from '../src/config/settings.ts';
import { freePort } from '../src/daemon/ports.ts';
import { withStore } from '../src/daemon/with-store.ts';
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

function start(args: string[], options: SpawnOptions): ChildProcess {
  // One Ctrl-C comes here twice, from the terminal and from npm. In a group of its own the CLI gets it once.
  const child = spawn(process.execPath, [join(ROOT, 'bin/warroom.js'), ...args], {
    stdio: 'inherit',
    detached: true,
    ...options,
  });
  let passedOnAt = 0;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const) {
    process.on(signal, () => {
      if (Date.now() - passedOnAt < SAME_KEYPRESS_MS) return;
      passedOnAt = Date.now();
      child.kill(signal);
    });
  }
  return child;
}

function exitCodeOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.once('error', reject);
    child.once('exit', (code, signal) => resolve(signal ? 128 + constants.signals[signal] : (code ?? 1)));
  });
}

/** Serves until Ctrl-C, and makes the daemon's sign-in link lead to the incident. */
async function keepOpen(dir: string, env: NodeJS.ProcessEnv): Promise<number> {
  // In the demo's folder there is no warroom.yaml, whose projects the daemon would start to sweep.
  const settings = await loadSettings(env, dir);
  const [id] = await withStore(settings, ({ incidents }) => incidents.ids(1));
  const port = String(await freePort(settings.config.server.port));
  const daemon = start(['serve', '--port', port], { cwd: dir, env, stdio: ['ignore', 'inherit', 'pipe'] });
  console.log('');
  createInterface(daemon.stderr as Readable).on('line', (line) => {
    const link = /http\S+\/sign-in\?pass=\S+/.exec(line)?.[0];
    if (link) console.log(`See the incident on the dashboard (Ctrl-C ends it): ${link}&next=/incidents/${id}`);
    else console.error(line);
  });
  return exitCodeOf(daemon);
}

async function demo(args: string[]): Promise<number> {
  const unknown = args.find((arg) => arg !== '--keep');
  if (unknown) throw new UsageError(`The demo takes no "${unknown}": its one option is --keep, to open the dashboard.`);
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
  const own = { ...process.env, WARROOM_HOME: env.WARROOM_HOME ? home : join(dir, 'home') };
  const code = await exitCodeOf(
    start(['investigate', '--file', complaint, '--repo', shop.dir, ...commands], { env: own }),
  );
  if (code !== 0) return code;
  if (args.includes('--keep')) return keepOpen(dir, { ...own, WARROOM_CONFIG: undefined });
  if (!env.WARROOM_HOME) console.log(`\nFor other commands on this incident, set WARROOM_HOME=${own.WARROOM_HOME}`);
  console.log('To see such a run on the dashboard: npm run demo -- --keep');
  return code;
}

try {
  process.exitCode = await demo(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof WarroomError)) throw error;
  console.error(error.message);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
