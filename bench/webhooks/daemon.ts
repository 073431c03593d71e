import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRepo } from '../../test/support/repo.ts';
import { WEBHOOK_SECRETS } from '../../test/support/webhooks.ts';
import { type Daemon, launchDaemon } from '../support/daemon.ts';

/** The built daemon, with every webhook on and one project, `shop`. Its data folder is `home` in `dir`. */
export function startDaemon(dir: string, variables: object): Promise<Daemon> {
  mkdirSync(join(dir, 'shop'));
  createRepo(join(dir, 'shop')).commit('Add the cart', { 'cart.js': 'exports.total = () => 0;\n' });
  writeFileSync(join(dir, 'warroom.yaml'), 'projects: { shop: { repo: shop, github: acme/shop } }');
  return launchDaemon(dir, { ...WEBHOOK_SECRETS, ...variables });
}
