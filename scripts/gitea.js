// The real Gitea that the tests run. Debian has no package of it, so it comes from conda-forge.
import { existsSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { onPath } from './requirements.js';
import { fail, run, say } from './run.js';

const VERSION = '1.25.5';
const INSTALLERS = ['micromamba', 'mamba', 'conda'];
const REMEDY =
  'put `gitea` on PATH (https://docs.gitea.com/installation), or install micromamba (https://mamba.readthedocs.io) and run `node scripts/setup.js --tests`';

const prefixIn = (env) => join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'warroom', `gitea-${VERSION}`);

/** The program's path, or undefined. `TEST_GITEA` names another build, such as Forgejo. */
function findGitea(env) {
  const folders = [join(prefixIn(env), 'bin'), ...(env.PATH ?? '').split(delimiter).filter(Boolean)];
  return env.TEST_GITEA || folders.map((folder) => join(folder, 'gitea')).find(existsSync);
}

export function requireGitea(env = process.env) {
  const program = findGitea(env);
  if (program) return program;
  throw new Error(`These tests need Gitea: ${REMEDY}.`);
}

export function installGitea(env = process.env) {
  if (findGitea(env)) return;
  const installer = INSTALLERS.find((name) => onPath(name, env));
  if (!installer) fail(`The tests need Gitea: ${REMEDY}.`);
  say(`Installing Gitea ${VERSION} with ${installer}.`);
  const prefix = prefixIn(env);
  // An install that was cut short leaves a folder that the installer refuses.
  rmSync(prefix, { recursive: true, force: true });
  const from = ['--override-channels', '-c', 'conda-forge'];
  if (run(installer, ['create', '-q', '-y', '-p', prefix, ...from, `gitea=${VERSION}`])) return;
  fail(`${installer} could not install Gitea: ${REMEDY} again.`);
}
