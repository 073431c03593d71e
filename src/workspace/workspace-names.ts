import { randomBytes } from 'node:crypto';

/** In a container every start has the same process id, so that alone does not tell this process from the last. */
const THIS_PROCESS = `${process.pid}-${randomBytes(2).toString('hex')}`;

/** A new name, which says what process the workspace belongs to. */
export function workspaceName(): string {
  return `${THIS_PROCESS}-${randomBytes(4).toString('hex')}`;
}

/** Whether the process that made the workspace has ended. */
export function isOrphan(name: string): boolean {
  const pid = Number(/^(\d+)-/.exec(name)?.[1]);
  if (pid === process.pid) return !name.startsWith(THIS_PROCESS);
  try {
    return pid > 0 && !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
