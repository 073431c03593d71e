import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { requireProgram } from '../../scripts/conda-programs.js';
import { freePort } from '../../src/daemon/ports.ts';
import { PAGE } from './routes.ts';

const PASSWORD = 'a-test-password';
/** What docs/integrations.md asks for, and no more. */
const WARROOM_SCOPES = ['write:repository', 'write:issue', 'read:user', 'read:organization'];

const settings = (dir, port, user) => `
RUN_USER = ${user}
WORK_PATH = ${dir}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
SQLITE_TIMEOUT = 60000
[security]
INSTALL_LOCK = true
PASSWORD_HASH_ALGO = pbkdf2_v1
[api]
MAX_RESPONSE_ITEMS = ${PAGE}
[indexer]
ISSUE_INDEXER_TYPE = db
[queue]
TYPE = channel
[cron.update_checker]
ENABLED = false
[webhook]
ALLOWED_HOST_LIST = loopback
DELIVER_TIMEOUT = 120
[log]
LEVEL = Error
`;

/** Gitea refuses to run as root. */
function account() {
  if (process.getuid() !== 0) return { name: userInfo().username };
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { name: 'nobody', uid: id('-u'), gid: id('-g') };
}

/** `call(method, path, body)` for the API at `url`. It returns the answer's JSON, and throws if that is a refusal. */
export function giteaApi(url, authorization) {
  return async (method, path, body) => {
    const headers = { authorization, 'content-type': 'application/json' };
    const response = await fetch(`${url}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`Gitea answered ${response.status} to ${method} ${path}: ${text}`);
    return text && JSON.parse(text);
  };
}

export async function createToken(url, username, name, scopes) {
  const call = giteaApi(url, `Basic ${btoa(`${username}:${PASSWORD}`)}`);
  return (await call('POST', `/users/${username}/tokens`, { name, scopes })).sha1;
}

/** Makes the other accounts, and returns everybody's token. */
async function signUp(url) {
  const as = (name) => giteaApi(url, `Basic ${btoa(`${name}:${PASSWORD}`)}`);
  const tokens = {};
  for (const username of ['maintainer', 'visitor', 'warroom-account']) {
    const user = { username, email: `${username}@example.com`, password: PASSWORD, must_change_password: false };
    if (username !== 'maintainer') await as('maintainer')('POST', '/admin/users', user);
    const scopes = username === 'warroom-account' ? WARROOM_SCOPES : ['all'];
    tokens[username] = await createToken(url, username, 'tests', scopes);
  }
  await as('maintainer')('POST', '/orgs', { username: 'acme' });
  return tokens;
}

/** A real, throwaway Gitea on loopback, with the organisation `acme`. `repositories` is the folder of its git data. */
export async function startGiteaServer() {
  const installed = requireProgram('gitea');
  const dir = mkdtempSync(join(tmpdir(), 'warroom-gitea-'));
  const { name, uid, gid } = account();
  // Another user cannot reach a program in root's home.
  const program = uid ? join(dir, 'gitea') : installed;
  if (uid) copyFileSync(installed, program);
  const [config, port] = [join(dir, 'app.ini'), await freePort()];
  writeFileSync(config, settings(dir, port, name));
  for (const path of uid ? [dir, config] : []) chownSync(path, uid, gid);

  const options = { uid, gid, cwd: dir, env: { PATH: process.env.PATH, HOME: dir, USER: name } };
  const server = spawn(program, ['-c', config, 'web'], options);
  const exited = once(server, 'exit');
  // A run that is interrupted skips its teardown.
  process.once('exit', () => server.kill('SIGKILL'));
  let log = '';
  for (const stream of [server.stdout, server.stderr]) {
    stream.on('data', (chunk) => {
      log = (log + chunk).slice(-4000);
    });
  }
  const stop = async () => {
    server.kill('SIGKILL');
    await exited;
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  };

  const url = `http://127.0.0.1:${port}`;
  try {
    while (!(await fetch(`${url}/api/v1/version`).catch(() => null))?.ok) {
      if (server.exitCode !== null || server.signalCode !== null) throw new Error(`Gitea did not start:\n${log}`);
      await sleep(200);
    }
    const admin = ['--admin', '--username', 'maintainer', '--email', 'maintainer@example.com', '--password', PASSWORD];
    await promisify(execFile)(program, ['-c', config, 'admin', 'user', 'create', ...admin], options);
    return { url, tokens: await signUp(url), repositories: join(dir, 'data/gitea-repositories'), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
