import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { chooseModel } from '../../src/agent/models/choose-model.ts';
import { loadSettings } from '../../src/config/settings.ts';
import { freePort } from '../../src/daemon/ports.ts';
import { withStore } from '../../src/daemon/with-store.ts';
import { packageRoot } from '../../src/services/package-root.ts';
import { buildShop, SHIPPING_BUG, SHOP_COMMANDS } from '../shop/build.ts';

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

function warroom(args: string[], options: SpawnOptions, signal: AbortSignal): ChildProcess {
  signal.throwIfAborted();
  const child = spawn(process.execPath, [join(packageRoot(), 'bin/warroom.js'), ...args], options);
  signal.addEventListener('abort', () => child.kill('SIGINT'));
  return child;
}

async function exitCodeOf(child: ChildProcess): Promise<number> {
  const [code] = await once(child, 'exit');
  return code ?? 1;
}

/** Serves until Ctrl-C, and makes the daemon's sign-in link lead to the incident. */
async function keepOpen(dir: string, env: NodeJS.ProcessEnv, signal: AbortSignal): Promise<number> {
  // In the demo's folder there is no warroom.yaml, whose projects the daemon would start to sweep.
  const settings = await loadSettings(env, dir);
  const [id] = await withStore(settings, ({ incidents }) => incidents.ids(1));
  const port = String(await freePort(settings.config.server.port));
  const daemon = warroom(['serve', '--port', port], { cwd: dir, env, stdio: ['ignore', 'inherit', 'pipe'] }, signal);
  console.log('');
  createInterface(daemon.stderr as Readable).on('line', (line) => {
    const link = /http\S+\/sign-in\?pass=\S+/.exec(line)?.[0];
    if (link) console.log(`See the incident on the dashboard (Ctrl-C ends it): ${link}&next=/incidents/${id}`);
    else console.error(line);
  });
  return exitCodeOf(daemon);
}

/** Builds the sample shop, files a complaint about it, and runs the real CLI on the two. Returns the exit code. */
export async function runDemo({ keep }: { keep?: boolean }, signal: AbortSignal): Promise<number> {
  const { config, env, home } = await loadSettings();
  const model = chooseModel(config, env);

  await mkdir(join(home, 'demo'), { recursive: true });
  const dir = await mkdtemp(join(home, 'demo', 'run-'));
  const shop = await buildShop(join(dir, 'shop'));
  const complaint = join(dir, 'complaint.md');
  await writeFile(complaint, SHIPPING_BUG.complaint);

  console.log(introduction(shop.dir, model));
  // Unless a data folder was named, the sample's incident stays apart from the user's real ones.
  const own = { ...process.env, WARROOM_HOME: env.WARROOM_HOME ? home : join(dir, 'home') };
  const commands = ['--repro', SHIPPING_BUG.repro, '--test', SHOP_COMMANDS.test];
  const investigate = ['investigate', '--file', complaint, '--repo', shop.dir, ...commands];
  const code = await exitCodeOf(warroom(investigate, { env: own, stdio: 'inherit' }, signal));
  if (code !== 0) return code;
  if (keep) return keepOpen(dir, { ...own, WARROOM_CONFIG: undefined }, signal);
  if (!env.WARROOM_HOME) console.log(`\nFor other commands on this incident, set WARROOM_HOME=${own.WARROOM_HOME}`);
  console.log(
    `To see such a run on the dashboard: ${env.npm_lifecycle_event ? 'npm run demo --' : 'warroom demo'} --keep`,
  );
  return code;
}
