import { spawn } from 'node:child_process';
import { LOOPBACK } from '../ports.ts';
import { askBinary } from './ask-binary.ts';
import type { ServerPorts } from './server-record.ts';

export interface ServerProcess {
  pid: number;
  /** True once the server has announced itself; false if it ended first. */
  listening: Promise<boolean>;
  /** Resolves with the reason when the process has ended. */
  ended: Promise<string>;
  kill(): Promise<void>;
}

// The shell leaves a watchdog behind and becomes the server. The watchdog reads a pipe whose other end only this
// process holds, so however this process ends, the read returns and the watchdog kills its own process group.
const WITH_WATCHDOG = `
exec 3<&0
(read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 &
exec "$@" </dev/null 3<&-`;

function serverArguments(database: string, { port, uiPort }: ServerPorts): string[] {
  return [
    'server',
    'start-dev',
    `--ip=${LOOPBACK}`,
    `--port=${port}`,
    `--ui-port=${uiPort}`,
    `--db-filename=${database}`,
    '--sqlite-pragma=journal_mode=WAL',
    '--sqlite-pragma=synchronous=FULL',
    '--dynamic-config-value=history.transferProcessorMaxPollRPS=1000',
  ];
}

/** Keeps the UI from fetching news. A version from before the news refuses the flag. */
async function offlineArguments(binary: string, cacheDir?: string): Promise<string[]> {
  const help = await askBinary(binary, ['server', 'start-dev', '--help'], cacheDir);
  return ['--ui-disable-news-fetch'].filter((flag) => help.includes(flag));
}

/** Starts one server process, with the file `database` of `dir`, that cannot outlive this one. */
export async function spawnServer(
  { binary, dir, cacheDir }: { binary: string; dir: string; cacheDir?: string },
  database: string,
  ports: ServerPorts,
): Promise<ServerProcess> {
  const args = [...serverArguments(database, ports), ...(await offlineArguments(binary, cacheDir))];
  const child = spawn('/bin/sh', ['-c', WITH_WATCHDOG, 'sh', binary, ...args], {
    // The server puts the database's path in a URL unescaped, so it gets a bare name.
    cwd: dir,
    // Its own process group: Ctrl-C must reach the worker while the server still answers.
    detached: true,
    // It needs no secrets, and TEMPORAL_ variables are meant for other servers. Its heap is small, so at Go's default it
    // collects garbage all the time.
    env: { PATH: process.env.PATH, HOME: process.env.HOME, GOGC: '300' },
  });
  let errors = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    errors = (errors + text).slice(-16_000);
  });
  const ended = new Promise<string>((resolve) => {
    child.once('error', (error) => resolve(error.message));
    child.once('close', (code, signal) => resolve(signal ?? complaintIn(errors) ?? `exit code ${code}`));
  });
  // An open port could be another server's; only the banner shows that this one got it.
  const announced = new Promise<boolean>((resolve) => child.stdout.on('data', () => resolve(true)));
  return {
    pid: child.pid ?? 0,
    listening: Promise.race([announced, ended.then(() => false)]),
    ended,
    // A polite stop takes over a second and saves nothing: each write is on disk before it is acknowledged.
    async kill(): Promise<void> {
      child.kill('SIGKILL');
      await ended;
    },
  };
}

function complaintIn(errors: string): string | undefined {
  const lines = errors.split('\n').filter((line) => line.trim() !== '');
  return (lines.find((line) => /^(Error|panic):/.test(line)) ?? lines.at(-1))?.slice(0, 300);
}
