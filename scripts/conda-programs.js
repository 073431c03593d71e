// The programs that the tests run and Debian has no package of. They come from conda-forge.
import { existsSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { onPath } from './requirements.js';
import { fail, run, say } from './run.js';

const VERSIONS = { gitea: '1.25.5', act: '0.2.87', actionlint: '1.7.12' };
const INSTALLERS = ['micromamba', 'mamba', 'conda'];

const remedyFor = (name) =>
  `put \`${name}\` on PATH, or install micromamba (https://mamba.readthedocs.io) and run \`node scripts/setup.js --tests\``;

const prefixOf = (name, env) =>
  join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'warroom', `${name}-${VERSIONS[name]}`);

/** The program's path, or undefined. A variable such as `TEST_GITEA` names another build, such as Forgejo. */
function findProgram(name, env) {
  const folders = [join(prefixOf(name, env), 'bin'), ...(env.PATH ?? '').split(delimiter).filter(Boolean)];
  return env[`TEST_${name.toUpperCase()}`] || folders.map((folder) => join(folder, name)).find(existsSync);
}

export function requireProgram(name, env = process.env) {
  const program = findProgram(name, env);
  if (program) return program;
  throw new Error(`These tests need ${name}: ${remedyFor(name)}.`);
}

function install(name, env) {
  const installer = INSTALLERS.find((one) => onPath(one, env));
  if (!installer) fail(`The tests need ${name}: ${remedyFor(name)}.`);
  say(`Installing ${name} ${VERSIONS[name]} with ${installer}.`);
  const prefix = prefixOf(name, env);
  // An install that was cut short leaves a folder that the installer refuses.
  rmSync(prefix, { recursive: true, force: true });
  const from = ['--override-channels', '-c', 'conda-forge'];
  if (run(installer, ['create', '-q', '-y', '-p', prefix, ...from, `${name}=${VERSIONS[name]}`])) return;
  fail(`${installer} could not install ${name}: ${remedyFor(name)} again.`);
}

export function installCondaPrograms(env = process.env) {
  for (const name of Object.keys(VERSIONS)) {
    if (!findProgram(name, env)) install(name, env);
  }
}
