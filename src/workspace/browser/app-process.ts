import { spawn } from 'node:child_process';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnavailableError } from '../../domain/errors.ts';
import type { VisitPlan } from './visit.ts';

const LOG_CHARACTERS = 3000;
const POLL_MS = 50;

/** Starts the app, which ends with the sandboxed command. Returns once it listens, with a way to read its log's end. */
export async function startApp(app: VisitPlan['app']): Promise<() => string> {
  const url = new URL(app.url);
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const listening = (): Promise<boolean> => accepts(url.hostname.replace(/^\[|\]$/g, ''), Number(port));
  if (await listening()) {
    throw new UnavailableError(`Another program already answers at ${app.url}; stop it or change app.url.`);
  }
  const env = { ...process.env, ...app.env, PORT: port };
  const child = spawn('/bin/sh', ['-c', app.start], { cwd: app.cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      log = (log + text).slice(-LOG_CHARACTERS);
    });
  }
  const failure = (what: string): Error =>
    new UnavailableError(`The app ${what}; check app.start and app.url. Its log ends:\n${log.trim() || '(empty)'}`);
  const deadline = Date.now() + app.startTimeoutMs;
  while (!(await listening())) {
    // A start command that exits with 0 may have left its server in the background.
    const status = child.exitCode || child.signalCode;
    await sleep(POLL_MS);
    if (status) throw failure(`exited (${status}) before it listened at ${app.url}`);
    if (Date.now() > deadline) throw failure(`did not listen at ${app.url} within ${app.startTimeoutMs / 1000} s`);
  }
  return () => log;
}

function accepts(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host, port });
    socket.once('error', () => resolve(false));
    socket.once('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}
