import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnavailableError } from '../../src/domain/errors.ts';
import { packageRoot } from '../../src/services/package-root.ts';
import { createRepo } from '../../test/support/repo.ts';
import { WEBHOOK_SECRETS } from '../../test/support/webhooks.ts';

const PATIENCE_MS = 600_000;

export async function until(what: string, condition: () => boolean | Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + PATIENCE_MS; !(await condition()); await sleep(500)) {
    if (Date.now() > deadline) throw new UnavailableError(`it waited ten minutes for ${what}`);
  }
}

/** The built daemon, with every webhook on and one project, `shop`. Its data folder is `home` in `dir`. */
export async function startDaemon(dir: string, variables: object): Promise<{ url: string; stop(): Promise<unknown> }> {
  mkdirSync(join(dir, 'shop'));
  createRepo(join(dir, 'shop')).commit('Add the cart', { 'cart.js': 'exports.total = () => 0;\n' });
  writeFileSync(join(dir, 'warroom.yaml'), 'projects: { shop: { repo: shop, github: acme/shop } }');
  const { PATH, HOME, XDG_CACHE_HOME, WARROOM_TEMPORAL_BINARY } = process.env;
  const env = {
    PATH,
    HOME,
    XDG_CACHE_HOME,
    WARROOM_TEMPORAL_BINARY,
    WARROOM_HOME: join(dir, 'home'),
    ...WEBHOOK_SECRETS,
    ...variables,
  };
  const daemon = spawn(process.execPath, [join(packageRoot(), 'bin/warroom.js'), 'serve', '--port', '0'], {
    cwd: dir,
    env,
  });
  const ended = once(daemon, 'close');
  let said = '';
  daemon.stderr.on('data', (text) => {
    said += text;
  });
  await until('the daemon', () => said.includes('serving at') || daemon.exitCode !== null);
  const url = /serving at (http:[^\s,]+)/.exec(said)?.[1];
  if (!url) throw new UnavailableError(`the daemon did not start: ${said}`);
  return { url, stop: () => (daemon.kill('SIGINT') ? ended : Promise.resolve()) };
}
