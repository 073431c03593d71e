import type { Step } from '../../domain/agent-run.ts';
import type { AgentSummary } from '../../domain/case-file.ts';
import type { Contribution, Participant } from '../../domain/review/finding.ts';
import {
  type FileStatus,
  NO_ROOM,
  type Outcome,
  type Plan,
  type Review,
  type Task,
} from '../../domain/review/review.ts';
import { VALIDATOR } from '../../domain/review/verdict.ts';
import { plural } from '../../domain/text.ts';
import { CORRECTNESS } from '../triage/choose-reviewers.ts';
import { filesRead } from '../triage/files-read.ts';

type Ending = Pick<Participant, 'status' | 'reason'>;

const REVIEWED: Ending = { status: 'reviewed', reason: '' };
const NO_MODEL: Ending = { status: 'skipped', reason: 'no model is set' };

function endingOf(agent: AgentSummary | undefined): Ending {
  if (agent?.outcome?.kind === 'submitted') return REVIEWED;
  const reason = agent?.outcome ? `${agent.outcome.kind}: ${agent.outcome.detail}` : 'it did not run';
  return { status: 'failed', reason };
}

/** Handing in a review is not enough: a reviewer that read none of its files has not reviewed them. */
function reading({ paths }: Task, read: string[]): Ending {
  if (read.length === 0) return { status: 'failed', reason: 'it read none of its files' };
  if (read.length === paths.length) return REVIEWED;
  return {
    status: 'reviewed',
    reason: `it read ${read.length} of its ${paths.length} files, and had a list of the rest`,
  };
}

const worst = (endings: Ending[]): Ending =>
  endings.find(({ status }) => status !== 'reviewed') ?? endings[0] ?? REVIEWED;

/**
 * What became of every file and participant, and where that leaves the review short of whole. `steps` are by task, for
 * those with files that their first message did not show.
 */
export function coverageOf(
  { id, model, scope }: Review,
  plan: Plan,
  agents: AgentSummary[],
  others: Contribution[],
  steps: Map<string, Step[]>,
): Pick<Outcome, 'files' | 'participants' | 'gaps'> {
  const ending = (task: Task): Ending => {
    if (!model) return NO_MODEL;
    const ended = endingOf(agents.find((agent) => agent.id === `${id}-${task.key}`));
    return ended === REVIEWED ? reading(task, filesRead(plan, task, steps.get(task.key) ?? [])) : ended;
  };
  const tasksOf = (name: string): Task[] => plan.tasks.filter(({ reviewer }) => reviewer === name);
  const validators = agents.filter(({ name }) => name === VALIDATOR).map(endingOf);
  const participants: Participant[] = [
    ...[...new Set(plan.tasks.map(({ reviewer }) => reviewer))].map(
      (name): Participant => ({ name, kind: 'reviewer', ...worst(tasksOf(name).map(ending)) }),
    ),
    ...(validators.length > 0 ? [{ name: VALIDATOR, kind: 'validator' as const, ...worst(validators) }] : []),
    ...others.map(({ findings: _, ...participant }) => participant),
    ...plan.idle,
  ];
  const files: FileStatus[] = [
    ...tasksOf(CORRECTNESS).flatMap((task) => task.paths.map((path) => ({ path, ...ending(task) }))),
    ...plan.overflow.map((path): FileStatus => ({ path, status: 'failed', reason: NO_ROOM })),
    ...(plan.carried ?? []),
    ...plan.skipped,
    ...(scope.leftOut ?? []),
  ];
  // A second opinion is optional, so its failure is listed and no more.
  const failed = participants.filter(({ status, kind }) => status === 'failed' && kind !== 'second-opinion');
  const gaps = [
    !model && 'No model is set, so no reviewer read the code: set WARROOM_MODEL and its key.',
    ...failed.map(({ name, reason }) => `${name} failed: ${reason}`),
    plan.overflow.length > 0 &&
      `There was no room for ${plural(plan.overflow.length, 'file')}: review them by path, or split the change.`,
  ];
  return {
    files: files.sort((a, b) => a.path.localeCompare(b.path)),
    participants,
    gaps: gaps.filter((gap) => gap !== false),
  };
}
