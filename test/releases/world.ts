import { join } from 'node:path';
import { edit, finding, soundTeam, writeTest } from '../support/cart.ts';
import { createWarroom } from '../support/warroom.ts';

/** Stored runs name their repository, and this name holds on any machine. No connection is made: see `createSite`. */
export const REMOTE = 'git@shop.invalid:shop.git';

export const TOKEN = 'a-token-for-every-release';

const MASTER_KEY = '0123456789abcdef'.repeat(4);

/** A warroom for which REMOTE is the folder `shop.git` beside its config. Without `databaseUrl` it uses SQLite. */
export function createSite(model, { config, databaseUrl } = {}) {
  const postgres = databaseUrl && { WARROOM_DATABASE_URL: databaseUrl, WARROOM_MASTER_KEY: MASTER_KEY };
  const warroom = createWarroom({ env: { ...model.env, ...postgres, WARROOM_TOKEN: TOKEN }, config });
  const ssh = { GIT_SSH_VARIANT: 'simple', GIT_SSH_COMMAND: `serve() { cd '${warroom.cwd}' && sh -c "$2"; }; serve` };
  Object.assign(warroom.env, ssh);
  return { ...warroom, remote: join(warroom.cwd, 'shop.git') };
}

/** The team of the incident that is killed in its doctor's second turn, which is `reply`. */
export const interruptedTeam = (reply = finding()) => soundTeam({ 'backend-doctor': [[writeTest, edit()], reply] });

/** An answer of the API without a site's scratch folder and ports, and without file times, which tar rounds. */
export function portable(answer) {
  const text = JSON.stringify({ ...answer, modifiedAt: undefined }).replaceAll(
    /(\/[\w.-]+)*\/warroom-test-\w+\/\w+/g,
    'SITE',
  );
  return JSON.parse(text.replaceAll(/127\.0\.0\.1:\d+/g, 'HOST'));
}
