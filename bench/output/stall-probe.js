// Loaded into the daemon: notes the CPU time that its main thread spends between two ticks of a timer.
// Wall time would count other programs' load as stalls.
import { appendFileSync, readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const TICK_MS = 20;
const cpuMs = () => Number.parseInt(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8'), 10) / 1e6;

if (isMainThread && process.argv.includes('serve')) {
  let last = cpuMs();
  setInterval(() => {
    const now = cpuMs();
    if (now - last > TICK_MS) appendFileSync(process.env.STALLS_FILE, `${Math.round(now - last)}\n`);
    last = now;
  }, TICK_MS).unref();
}
