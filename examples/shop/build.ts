import { mkdir, readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { UsageError } from '../../src/domain/errors.ts';
import { packageRoot } from '../../src/services/package-root.ts';
import { git } from '../../src/workspace/git/git.ts';

export { COUPON_BUG, SHIPPING_BUG, SHOP_COMMANDS } from './bugs.ts';

export interface Shop {
  dir: string;
  /** The last release before the regression. This and the next two are full commit ids. */
  good: string;
  /** The commit that brought the regression, along with a feature that has to stay. */
  culprit: string;
  head: string;
}

const HISTORY = join(packageRoot(), 'examples/shop/history');
const TAGS = { 'v1.0.0': 'Release 1.0.0', 'v1.1.0': 'Release 1.1.0' };
const CULPRIT = 'Offer express delivery';
const COMMITTER = { GIT_COMMITTER_NAME: 'Sample Shop', GIT_COMMITTER_EMAIL: 'shop@example.com' };

/** Replays the patches of `history/` into a new repository at `path`. Its commit ids are the same every time. */
export async function buildShop(path: string): Promise<Shop> {
  const dir = resolve(path);
  await mkdir(dir, { recursive: true });
  if ((await readdir(dir)).length > 0) throw new UsageError(`${dir} is not empty: name a new folder for the shop.`);
  const run = async (...args: string[]): Promise<string> =>
    String(await git(args, { cwd: dir, env: COMMITTER })).trim();
  const commitNamed = (subject: string): Promise<string> => run('rev-parse', `HEAD^{/^${subject}}`);

  const patches = (await readdir(HISTORY)).filter((name) => name.endsWith('.patch')).sort();
  await run('init', '--quiet', '--initial-branch=main');
  await run('am', '--quiet', '--committer-date-is-author-date', ...patches.map((name) => join(HISTORY, name)));
  for (const [tag, subject] of Object.entries(TAGS)) await run('tag', tag, await commitNamed(subject));
  return {
    dir,
    good: await run('rev-parse', 'v1.0.0'),
    culprit: await commitNamed(CULPRIT),
    head: await run('rev-parse', 'HEAD'),
  };
}
