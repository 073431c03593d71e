// Runs before each unit test file, and refuses to start Temporal, a browser or PostgreSQL.
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { afterAll, afterEach } from 'vitest';

const COMMANDS = {
  Temporal: /^\S*\btemporal(-cli[^\s/]*)?( |$)| server start-dev\b/,
  PostgreSQL: /^\S*\b(initdb|postgres|pg_ctl)( |$)/,
  'a browser': /^\S*\b(chrom(e|ium)|firefox)[^\s/]*( |$)|\/browser\/driver-main\./,
  // What another process goes on to start cannot be seen from here.
  'the warroom command': /\bbin\/warroom\.js\b/,
};

const refusals = [];
const restorers = [];

function guard(owner, method, wordsOf) {
  const original = owner[method];
  owner[method] = function (...args) {
    const command = wordsOf(...args).join(' ');
    const server = Object.keys(COMMANDS).find((name) => COMMANDS[name].test(command));
    if (!server) return original.apply(this, args);
    refusals.push(new Error(`A unit test may not start ${server}: name its file *.slow.test.ts.`));
    throw refusals.at(-1);
  };
  restorers.push(() => Object.assign(owner, { [method]: original }));
}

// Every asynchronous way to start a process ends in this one method.
guard(childProcess.ChildProcess.prototype, 'spawn', ({ args }) => args);
for (const method of ['spawnSync', 'execFileSync', 'execSync']) {
  guard(childProcess, method, (file, args) => [file, ...(Array.isArray(args) ? args : [])]);
}
syncBuiltinESMExports();

/** The product turns many failures into results, so a refusal that was caught still fails the test. */
function failIfRefused() {
  const [refusal] = refusals.splice(0);
  if (refusal) throw refusal;
}

afterEach(failIfRefused);
afterAll(() => {
  for (const restore of restorers) restore();
  syncBuiltinESMExports();
  failIfRefused();
});
