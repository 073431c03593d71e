import { UnavailableError } from '../../src/domain/errors.ts';
import { startPostgres } from '../../test/support/postgres.ts';
import { gitIn } from '../../test/support/repo.ts';
import { type Checkout, workingFolder } from './cases.ts';
import { mustPass, shell } from './shell.ts';

export interface Bisection {
  seconds: number;
  isRight: boolean;
}

// Git stops at an exit code above 127, where a person means "bad".
const BISECT = `git bisect start "$BAD" "$GOOD" && git bisect run sh -c 'cd "$FOLDER" && sh -c "$REPRO" || exit 1'`;

async function bisect(checkout: Checkout, timeoutMs: number, database: Record<string, string>): Promise<Bisection> {
  const { dir, head, good, culprit, repro, install } = checkout;
  const folder = workingFolder(checkout);
  const env = {
    ...checkout.config.env,
    ...checkout.baselineEnv,
    ...database,
    BAD: head,
    GOOD: good,
    FOLDER: folder,
    REPRO: repro,
  };
  const root = { cwd: dir, env, timeoutMs };
  if (install) await mustPass(install, root);
  // Running both ends warms the checkout, and shows that the case holds on this machine.
  gitIn(dir, 'checkout', '-q', good);
  await mustPass(repro, { ...root, cwd: folder });
  gitIn(dir, 'checkout', '-q', 'main');
  const { exitCode } = await shell(repro, { ...root, cwd: folder });
  if (!exitCode) throw new UnavailableError('the reproduction does not fail at the head');

  const { ms } = await mustPass(BISECT, root);
  const isRight = gitIn(dir, 'rev-parse', 'refs/bisect/bad') === culprit;
  gitIn(dir, 'bisect', 'reset');
  return { seconds: ms / 1000, isRight };
}

/** The baseline: `git bisect run` in a warm checkout, with its database already running. */
export async function gitBisect(checkout: Checkout, timeoutMs: number): Promise<Bisection> {
  if (!checkout.config.services) return bisect(checkout, timeoutMs, {});
  const server = await startPostgres();
  const { hostname, port, username, pathname } = new URL(server.url);
  const variables = { PGHOST: hostname, PGPORT: port, PGUSER: username, PGDATABASE: pathname.slice(1) };
  return bisect(checkout, timeoutMs, { ...variables, DATABASE_URL: server.url }).finally(server.stop);
}
