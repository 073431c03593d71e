import { readdir, readFile, readlink } from 'node:fs/promises';

/** Ports that the settings give to warroom or to what it relies on, with whose each is. */
export type ReservedPorts = Map<number, string>;

const LISTENING = '0A';
const TEMPORAL = /^[^\0]*(?:temporal[^/\0]*|\/ui-server)\0|\0server\0start-dev\0/;

/** By socket, since a look through every process is slow. */
const owners = new Map<string, Promise<string | null>>();

/**
 * Whose `port` is, if no command may reach it. Temporal picks its inner ports at random and `serve` takes a flag, so on
 * Linux the process that listens is looked at too.
 */
export async function forbiddenOwner(port: number, reserved: ReservedPorts): Promise<string | null> {
  const known = reserved.get(port);
  if (known) return known;
  for (const socket of await socketsListeningOn(port)) {
    const owner = owners.get(socket) ?? ownerOf(socket);
    owners.set(socket, owner);
    if (await owner) return owner;
  }
  return null;
}

const textOf = (path: string): Promise<string> => readFile(path, 'utf8').catch(() => '');

async function socketsListeningOn(port: number): Promise<string[]> {
  const tables = await Promise.all(['/proc/net/tcp', '/proc/net/tcp6'].map(textOf));
  const rows = tables.flatMap((table) => table.split('\n')).map((row) => row.trim().split(/\s+/));
  return rows
    .filter(([, address = '', , state]) => state === LISTENING && Number(`0x${address.split(':')[1]}`) === port)
    .map((row) => `socket:[${row[9]}]`);
}

async function ownerOf(socket: string): Promise<string | null> {
  for (const pid of (await readdir('/proc')).filter((name) => /^\d+$/.test(name))) {
    const descriptors = await readdir(`/proc/${pid}/fd`).catch(() => []);
    const open = await Promise.all(descriptors.map((fd) => readlink(`/proc/${pid}/fd/${fd}`).catch(() => '')));
    if (!open.includes(socket)) continue;
    if (Number(pid) === process.pid || open.some((path) => path.endsWith('/daemon.lock'))) return 'warroom';
    if (TEMPORAL.test(await textOf(`/proc/${pid}/cmdline`))) return 'Temporal';
  }
  return null;
}
