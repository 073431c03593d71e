import { join } from 'node:path';
import { edit, finding, soundTeam, writeTest } from '../support/cart.ts';
import { createWarroom } from '../support/warroom.ts';

/** Stored runs name their repository, and this name holds on any machine. No connection is made: see `createSite`. */
export const REMOTE = 'git@shop.invalid:shop.git';

export const TOKEN = 'a-token-for-every-release';

/** A warroom for which REMOTE is the folder `shop.git` beside its config. */
export function createSite(model, config = undefined) {
  const warroom = createWarroom({ env: { ...model.env, WARROOM_TOKEN: TOKEN }, config });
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
