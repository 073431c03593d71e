import { execSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { createRepo, writeFiles } from './repo.ts';
import { go } from './samples/go.ts';
import { maven } from './samples/maven.ts';
import { node } from './samples/node.ts';
import { pnpm } from './samples/pnpm.ts';
import { postgres } from './samples/postgres.ts';
import { rust } from './samples/rust.ts';

/**
 * The same small shop in each ecosystem. A sample has:
 * - `files`: its manifests, and a test that passes on every commit;
 * - `lock`: the command that writes its lock file, and `install`: what a person runs before the tests;
 * - `shipping(comparison)`: the code that the culprit changes, and `catalog(size)`: code that every commit changes;
 * - `repro` and `reproFiles`: a narrow command and the new test that it runs;
 * - `config`: the project keys that a user adds to what `warroom init` writes.
 */
const SAMPLES = { node, go, rust, maven, pnpm, postgres };

export const SAMPLE_KINDS = Object.keys(SAMPLES);

/**
 * A repository in `dir`, on branch main, with `commits` commits. The first is `good`; the culprit, six tenths of the
 * way along, makes an order of exactly 50 pay for shipping. The reproduction's files are left uncommitted.
 * It needs the ecosystem's toolchain, and its registry for the lock file.
 */
export function createSampleProject(kind, dir, { commits = 40 } = {}) {
  if (!Object.hasOwn(SAMPLES, kind)) throw new Error(`There is no sample "${kind}": choose from ${SAMPLE_KINDS}.`);
  if (!Number.isInteger(commits) || commits < 2)
    throw new Error('A sample needs a whole number of commits, 2 or more.');
  const { files, lock, install, shipping, catalog, repro, reproFiles, config = {} } = SAMPLES[kind];
  mkdirSync(dir, { recursive: true });
  const repo = createRepo(dir);
  writeFiles(dir, { ...files, ...shipping('>='), ...catalog(0) });
  if (lock) execSync(lock, { cwd: dir, stdio: 'pipe' });

  const history = [repo.commit('Open the shop')];
  const culpritAt = Math.ceil((commits - 1) * 0.6);
  for (let size = 1; size < commits; size++) {
    const change = { ...catalog(size), ...(size === culpritAt ? shipping('>') : {}) };
    history.push(repo.commit(`Grow the catalog to ${size}`, change));
  }
  writeFiles(dir, reproFiles);
  return {
    ...repo,
    good: history[0],
    culprit: history[culpritAt],
    head: history.at(-1),
    report: 'An order of exactly 50 is charged 5 for shipping. It used to ship for free.',
    repro,
    reproFiles,
    install,
    config,
  };
}
