import { posix } from 'node:path';
import type { Step } from '../../domain/agent-run.ts';
import type { Plan, Task } from '../../domain/review/review.ts';
import { isRecord } from '../../text/is-record.ts';

/** The file that a step opened, if it did. A listing or a search opens none. */
function openedBy(step: Step): string[] {
  if (step.kind !== 'tool' || step.result.isError || !isRecord(step.call.input)) return [];
  const { name, input } = step.call;
  const atCommit = name === 'git_show' && typeof input.rev === 'string' && /:(.+)/.exec(input.rev)?.[1];
  const path = name === 'read_file' ? input.path : atCommit;
  return typeof path === 'string' ? [posix.normalize(path)] : [];
}

/** Those of a task's files that were in its reviewer's first message, or that it has opened since. */
export function filesRead({ packets }: Plan, task: Task, steps: Step[]): string[] {
  const seen = new Set([...(packets[task.packet] ?? []), ...steps.flatMap(openedBy)]);
  return task.paths.filter((path) => seen.has(path));
}
