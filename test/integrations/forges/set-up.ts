import { join } from 'node:path';
import { afterAll } from 'vitest';
import { LocalForge } from '../../../src/integrations/local/forge.ts';
import { connectForge } from '../../../src/integrations/project-forge.ts';
import { localFiles } from '../../../src/store/shared/files.ts';
import { ensureCommit } from '../../../src/workspace/commit/ensure-commit.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { FORGE_STAND_INS } from '../../support/forges.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

export const BRANCH = 'warroom/fix';
export const REQUEST = {
  branch: BRANCH,
  base: 'main',
  title: 'fix: totals',
  body: 'Body.',
  draft: false,
  marker: 'inc-1',
};

const diff = '--- a/a.txt\n+++ b/a.txt\n@@ -1 +1 @@\n-bug\n+fix\n';

const services = [];
afterAll(() => Promise.all(services.map(({ close }) => close())));

/** A forge on its server. */
export async function connect(kind, options) {
  const service = await FORGE_STAND_INS[kind]({ branch: BRANCH, ...options });
  services.push(service);
  return { service, forge: await connectForge(service.project, service.env) };
}

/** A forge, `local` among them, with a repository behind it. `from` picks the project's repo: checkout, bare or http. */
export async function withRepository(kind, from = kind === 'local' ? 'bare' : 'http') {
  const checkout = createRepo(scratch());
  checkout.commit('First', { 'a.txt': 'bug\n' });
  const bare = scratch();
  checkout.git('clone', '-q', '--bare', '.', bare);
  const home = join(scratch(), "it's home");
  const { service, forge } =
    kind === 'local'
      ? { forge: new LocalForge(join(home, 'pulls'), localFiles, async () => mirror) }
      : await connect(kind, { bare });
  const mirror = await Mirror.open(
    home,
    { checkout: checkout.dir, bare, http: service?.cloneUrl }[from],
    forge.credentials,
  );
  const commit = async (message = 'Fix') => {
    await mirror.fetch();
    return ensureCommit(mirror, { base: await mirror.resolve(), diff, message, date: '2026-03-04T10:00:00Z' });
  };
  return { checkout, bare, service, home, forge, mirror, commit };
}
