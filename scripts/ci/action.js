// The entry of action.yml. The runner starts it with a Node of its own, which is not on the job's PATH.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../run.js';
import { installThroughCache } from './cache/index.js';
import { argumentsOf, isOn, variablesOf } from './inputs.js';
import { install } from './install.js';
import { setUpSandbox } from './sandbox.js';

const { env } = process;
const tellRunner = (command) => writeSync(1, `\n::${command}\n`);

/** The log quotes issues and the output of tests, so the runner must take no command from it. */
async function runWarroom(args) {
  const token = randomUUID();
  tellRunner(`stop-commands::${token}`);
  // One stream, since the runner might read a second one's last lines after it has resumed.
  const options = { env: variablesOf(env), stdio: ['ignore', 1, 1] };
  const child = spawn(process.execPath, [join(root, 'bin/warroom.js'), 'ci', ...args], options);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
  const [code] = await once(child, 'exit');
  tellRunner(`${token}::`);
  return code ?? 1;
}

try {
  const args = argumentsOf(env, mkdtempSync(join(env.RUNNER_TEMP || tmpdir(), 'warroom-report-')));
  const installWarroom = isOn(env, 'cache') ? installThroughCache : install;
  setUpSandbox();
  if (!(await installWarroom())) throw new Error('warroom could not be installed: see the log.');
  process.exitCode = await runWarroom(args);
  if (process.exitCode !== 0) tellRunner("error::warroom did not pass: see the job's summary, or the end of its log.");
} catch (error) {
  if (env.GITHUB_STEP_SUMMARY) appendFileSync(env.GITHUB_STEP_SUMMARY, `**warroom failed.** ${error.message}\n`);
  tellRunner(`error::${error.message}`);
  process.exitCode = 1;
}
