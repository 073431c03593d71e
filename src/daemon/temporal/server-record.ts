import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { LOOPBACK } from '../ports.ts';

export interface ServerPorts {
  port: number;
  uiPort: number;
}

export interface ServerLocation {
  address: string;
  uiUrl: string;
}

const port = z.int().min(1).max(65535);
const recordSchema = z.object({ port, uiPort: port, pid: z.int().positive() });

/** What the last server in a folder left for its clients and its successor. */
export type ServerRecord = z.infer<typeof recordSchema>;

const recordPath = (dir: string): string => join(dir, 'server.json');

export function locationOf({ port, uiPort }: ServerPorts): ServerLocation {
  return { address: `${LOOPBACK}:${port}`, uiUrl: `http://${LOOPBACK}:${uiPort}` };
}

/** A missing or damaged record only means that new ports are chosen. */
export async function readRecord(dir: string): Promise<ServerRecord | null> {
  try {
    return recordSchema.parse(JSON.parse(await readFile(recordPath(dir), 'utf8')));
  } catch {
    return null;
  }
}

export async function writeRecord(dir: string, record: ServerRecord): Promise<void> {
  const draft = `${recordPath(dir)}.new`;
  await writeFile(draft, JSON.stringify(record));
  await rename(draft, recordPath(dir));
}

/** Where the last server of `dir` listened. It may have stopped since; the next one reuses the ports if it can. */
export async function recordedServer(dir: string): Promise<ServerLocation | null> {
  const record = await readRecord(dir);
  return record && locationOf(record);
}
