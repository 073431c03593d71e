import type { Build } from '../../domain/build.ts';
import { UsageError } from '../../domain/errors.ts';
import type { CiEvent } from '../../integrations/forge/ci-run.ts';
import type { PullRequest } from '../../integrations/forge/forge.ts';
import { parseCommentCommand } from '../../text/comment-command.ts';

export type JobName = 'investigate' | 'mend' | 'review' | 'prove';

/** There is nothing to do. */
export interface Skipped {
  skipped: string;
}

type Comment = Extract<CiEvent, { kind: 'comment' }>;

type Subject =
  /** `byLabel`: the label asked for it, whether or not a job is named. */
  | { kind: 'issue'; number: number; byLabel: boolean }
  | { kind: 'pull'; number: number; readOnly: boolean }
  | { kind: 'branch'; branch: string; build?: Build };

/** With a `comment`, that asked for it, and its author's access has yet to be checked. */
export type Work = Subject & { told?: JobName; comment?: Comment };

const KIND_OF: Record<JobName, Subject['kind']> = {
  investigate: 'issue',
  mend: 'branch',
  review: 'pull',
  prove: 'pull',
};

function targeted(event: CiEvent, job: JobName | undefined, target: string): Subject {
  if (!job || job === 'mend') throw new UsageError('A target needs its job: name investigate, review or prove.');
  const digits = /^[#!]?([1-9]\d{0,8})$/.exec(target.trim())?.[1];
  if (!digits) throw new UsageError('The target is not the number of an issue or a pull request: write it like 12.');
  const number = Number(digits);
  if (job === 'investigate') return { kind: 'issue', number, byLabel: false };
  return { kind: 'pull', number, readOnly: event.kind === 'pull' && event.readOnly };
}

/** `approve`, `cancel` and requests for changes speak to a run that is under way, which only a daemon keeps. */
function commanded(comment: Comment, job?: JobName): Work | Skipped {
  const { on, number, body } = comment;
  const name = parseCommentCommand(body)?.name;
  const told = name === 'investigate' || name === 'review' || name === 'prove' ? name : null;
  if (!told || KIND_OF[told] !== on) {
    return { skipped: 'In CI a comment can ask to investigate an issue, or to review or prove a pull request.' };
  }
  if (job && job !== told) return { skipped: `The comment asks to ${told}, and this job is to ${job}.` };
  const subject: Subject =
    on === 'issue' ? { kind: on, number, byLabel: false } : { kind: on, number, readOnly: false };
  return { ...subject, told, comment };
}

/** What to work on: the target, else what the event is about. A named job leaves other jobs' events alone. */
export function chooseWork(event: CiEvent, job?: JobName, target?: string): Work | Skipped {
  if (target !== undefined) return { ...targeted(event, job, target), told: job };
  if (event.kind === 'comment') return commanded(event, job);
  if (event.kind === 'other') return { skipped: event.unasked };
  if (!job && event.unasked) return { skipped: event.unasked };
  if (job && KIND_OF[job] !== event.kind)
    return { skipped: `The event gives nothing to ${job}, and no target is named.` };
  return event.kind === 'issue'
    ? { kind: 'issue', number: event.number, byLabel: !event.unasked }
    : { ...event, told: job };
}

export interface PullJob {
  job: 'review' | 'prove';
  runsCode: boolean;
  post: boolean;
}

/** A fork's code never runs in a job that holds secrets or may write, not even in the sandbox. */
export function choosePullJob(
  { fork, state }: Pick<PullRequest, 'fork' | 'state'>,
  { readOnly, hasModel, told }: { readOnly: boolean; hasModel: boolean; told?: JobName },
): PullJob | Skipped {
  if (state !== 'open') return { skipped: `The pull request is ${state}.` };
  // A review includes the proof, which is all that can be done without a model.
  const job = told === 'review' || (hasModel && told !== 'prove') ? 'review' : 'prove';
  const runsCode = !fork || readOnly;
  if (job === 'prove' && !runsCode) {
    return { skipped: "A proof would run a fork's code, and this job holds a token that may write." };
  }
  return { job, runsCode, post: !readOnly };
}
