import { readdirSync, readFileSync } from 'node:fs';
import { freemem, totalmem } from 'node:os';

export interface Memory {
  free: number;
  total: number;
}

const INTERVAL_MS = 200;
const SHORT = 0.1;
const GREEDY = 0.3;

function machineMemory(): Memory {
  // In a container, the limit of its control group is what counts.
  const total = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return { total, free: process.availableMemory?.() ?? freemem() };
}

/** The bytes that a process and its descendants hold; 0 where there is no /proc, or it has ended. */
function heldBy(pid: string): number {
  try {
    const kibibytes = /^RssAnon:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0;
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    return children.reduce((sum, child) => sum + heldBy(child), Number(kibibytes) * 1024);
  } catch {
    return 0;
  }
}

/**
 * Calls `stop` if the machine is running out of memory and the command holds much of it. Left to the kernel, the
 * victim might be warroom or its database. Returns the function that ends the watch.
 */
export function watchMemory(pid: number, stop: (heldBytes: number) => void, memory = machineMemory): () => void {
  const timer = setInterval(() => {
    const { free, total } = memory();
    const held = free < total * SHORT ? heldBy(String(pid)) : 0;
    if (held <= total * GREEDY) return;
    clearInterval(timer);
    stop(held);
  }, INTERVAL_MS);
  return () => clearInterval(timer);
}
