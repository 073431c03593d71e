import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

const DEBIAN = '/usr/lib/postgresql';

export function findBinaries() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  const folders = [...versions.map((version) => join(DEBIAN, version, 'bin')), ...process.env.PATH.split(delimiter)];
  const found = folders.find((folder) => ['initdb', 'postgres'].every((name) => existsSync(join(folder, name))));
  if (!found) throw new Error('These tests need PostgreSQL: run `apt-get install postgresql`, or put initdb on PATH.');
  return found;
}

/** PostgreSQL refuses to run as root. */
function account() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  return { uid: id('-u'), gid: id('-g') };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function answers(url) {
  const client = new pg.Client(url);
  try {
    await client.connect();
    await client.end();
    return true;
  } catch {
    return false;
  }
}

/** Returns a function that stops the server with a signal. */
async function launch(program, flags, options, url) {
  const server = spawn(program, flags, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(server, 'exit');
  let log = '';
  server.stderr.on('data', (chunk) => {
    log = (log + chunk).slice(-4000);
  });
  while (!(await answers(url))) {
    if (server.exitCode !== null || server.signalCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`);
    await sleep(50);
  }
  return async (signal) => {
    server.kill(signal);
    await exited;
  };
}

/**
 * A real, throwaway PostgreSQL on loopback. `url` is its superuser's; every role may connect without a password.
 * `crash` ends it without a checkpoint, and `recover` starts it again.
 */
export async function startPostgres() {
  const bin = findBinaries();
  const dir = mkdtempSync(join(tmpdir(), 'warroom-postgres-'));
  const options = { ...account(), cwd: dir };
  if (options.uid) chownSync(dir, options.uid, options.gid);
  const init = ['-D', dir, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
  execFileSync(join(bin, 'initdb'), init, { ...options, stdio: 'pipe' });

  const port = await freePort();
  const flags = ['-D', dir, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F'];
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  let end = null;
  const recover = async () => {
    end = await launch(join(bin, 'postgres'), flags, options, url);
  };
  const stop = async () => {
    await end?.('SIGINT');
    rmSync(dir, { recursive: true, force: true });
  };
  let databases = 0;
  /** The URL of a new, empty database. */
  const database = async () => {
    const name = `test${++databases}`;
    const client = new pg.Client(url);
    await client.connect();
    await client.query(`create database ${name}`).finally(() => client.end());
    return url.replace(/\w+$/, name);
  };
  await recover().catch((error) => stop().then(() => Promise.reject(error)));
  return { url, database, stop, crash: () => end('SIGQUIT'), recover };
}
