import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCart, TEST } from '../../test/support/cart.ts';
import { connect } from '../../test/support/connect.ts';
import { startModel } from '../../test/support/model.ts';
import { launchDaemon } from '../support/daemon.ts';

/** A daemon in `dir` with a scripted model, whose one project is the cart. `restart` kills it and starts another. */
export async function openSite(dir: string, { cart = createCart(), limits = {} } = {}) {
  const config = { projects: { shop: { repo: cart.bare, test: TEST } }, limits, sweep: { enabled: false } };
  writeFileSync(join(dir, 'warroom.yaml'), JSON.stringify(config));
  const model = await startModel();
  const site = {
    model,
    home: join(dir, 'home'),
    daemon: await launchDaemon(dir, model.env),
    temporal: await connect({ home: join(dir, 'home') }),
    /** Returns the moment at which the new process was started. */
    async restart(): Promise<number> {
      await site.daemon.stop('SIGKILL');
      await site.temporal.close();
      const startedAt = performance.now();
      site.daemon = await launchDaemon(dir, model.env);
      site.temporal = await connect(site);
      return startedAt;
    },
    async close(): Promise<void> {
      await site.temporal.close();
      await site.daemon.stop();
      await model.close();
    },
  };
  return site;
}

export type Site = Awaited<ReturnType<typeof openSite>>;
