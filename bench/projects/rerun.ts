import { join } from 'node:path';
import { UnavailableError } from '../../src/domain/errors.ts';
import { gitIn } from '../../test/support/repo.ts';
import { createWorkspaces } from '../../test/support/workspaces.ts';
import type { Row } from '../support/benchmark.ts';
import { median } from '../support/median.ts';
import { type Case, workingFolder } from './cases.ts';
import { init } from './cli.ts';
import { mustPass } from './shell.ts';

const ROUNDS = 9;
const TARGET_MS = 100;
/** Go would print a pass that it remembers, without linking or running the test. No workspace lets it. */
const REALLY_RUN = { GOFLAGS: '-count=1' };

/** The good commit with the reproduction added: a run that passes has really built and tested. */
export async function rerunRows({ id, create }: Case, dir: string): Promise<Row[]> {
  const checkout = await create(join(dir, 'shop'));
  const { repro, install } = checkout;
  gitIn(checkout.dir, 'reset', '-q', '--hard', checkout.good);
  gitIn(checkout.dir, 'add', '-A');
  gitIn(checkout.dir, 'commit', '-q', '-m', 'Add the reproduction');
  const commit = gitIn(checkout.dir, 'rev-parse', 'HEAD');
  if (install) await mustPass(install, { cwd: checkout.dir });
  const { home, project } = await init(checkout, join(dir, 'home'));
  const workspaces = await createWorkspaces(home, checkout.dir, { ...project, repo: checkout.dir });

  const rounds: { bare: number; ours: number }[] = [];
  const compare = workspaces.use(async (workspace) => {
    // The first round installs and builds, on both sides.
    while (rounds.length <= ROUNDS) {
      const { ms: bare } = await mustPass(repro, { cwd: workingFolder(checkout), env: REALLY_RUN });
      const began = performance.now();
      await workspace.checkout(commit);
      const run = (await workspace.setUp()) ?? (await workspace.run({ line: repro, author: 'operator' }));
      if (run.exitCode !== 0) throw new UnavailableError(`it failed in the workspace\n${run.output}`);
      rounds.push({ bare, ours: performance.now() - began });
    }
  });
  await compare.finally(() => workspaces.sandbox.close());

  const bare = median(rounds.slice(1).map((round) => round.bare));
  const ours = median(rounds.slice(1).map((round) => round.ours));
  return [
    {
      measure: `${id}: an unchanged tree run again`,
      baseline: `the bare command: ${bare.toFixed(0)} ms`,
      warroom: `${ours.toFixed(0)} ms (${(ours - bare).toFixed(0)} ms more)`,
      target: `At most ${TARGET_MS} ms more`,
      met: ours - bare <= TARGET_MS,
    },
  ];
}
