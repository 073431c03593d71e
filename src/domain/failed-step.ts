import type { CaseFile, DeclineReason } from './case-file.ts';
import type { RetryCommand, RunResult } from './command.ts';
import type { RegressionReport } from './evidence.ts';
import { describeReproduction } from './reproduction.ts';

/** Where an incident that ended badly stopped. */
export interface FailedStep {
  summary: string;
  /** Null where warroom chose it from the project's manifests, or nothing ran. */
  command: string | null;
  output: string | null;
  remedy: string;
  /** The command to change in a retry. Null if the remedy lies elsewhere. */
  change: RetryCommand | null;
}

const MENDS: Record<RetryCommand, [summary: string, remedy: string]> = {
  setup: ['The set-up failed.', 'Give a set-up command that succeeds in a fresh clone, and try again.'],
  test: ['The tests could not run.', 'Give a test command that runs in a fresh clone, and try again.'],
  repro: [
    'The reproduction could not run.',
    'Give a command that runs in a fresh clone and fails because of the bug, and try again.',
  ],
};

const GIVE_REPRODUCTION = 'Give a command that exits non-zero while the bug is present, and try again.';
const GUIDE_DOCTORS = 'Add a note that says what the fix must do, and retry.';

const SEARCHES: Partial<Record<RegressionReport['outcome'], [summary: string, remedy: string]>> = {
  'does-not-reproduce': ['The reproduction passes, so it does not show the bug.', GIVE_REPRODUCTION],
  'too-flaky': ['The reproduction fails too seldom.', 'Make it fail every time, as with a loop, and try again.'],
  'unusable-reproduction': ['The reproduction fails for a reason other than the bug.', MENDS.repro[1]],
  'never-worked': [
    'The reproduction passed on no commit that was tried.',
    'Check that it passes once the bug is gone. If it does not, mend it and try again.',
  ],
  unfinished: [
    'The search of the history did not finish.',
    'Mend what stopped it, or give a quicker command that also runs on older commits, and try again.',
  ],
};

const DECLINES: Partial<Record<DeclineReason, Omit<FailedStep, 'output'>>> = {
  'hook-failed': {
    summary: "The repository's commit hooks refused the fix.",
    command: 'git commit',
    remedy: 'If the hooks lack a tool, have the set-up command install it, and try again.',
    change: 'setup',
  },
  'push-failed': {
    summary: 'The push failed.',
    command: 'git push',
    remedy: 'Let warroom push to the repository, and retry the shipping.',
    change: null,
  },
  'pr-create-failed': {
    summary: 'The pull request could not be opened.',
    command: null,
    remedy: "Let warroom's token open pull requests, and retry the shipping.",
    change: null,
  },
};

function commandOf({ incident, reproduction, proof }: CaseFile, name: RetryCommand): string | null {
  if (name !== 'repro') return incident.project[name] || null;
  const ran = proof?.reproduction ?? reproduction;
  return ran ? describeReproduction(ran) : null;
}

function stoppedIn(file: CaseFile, change: RetryCommand, output: string | undefined): FailedStep {
  const [summary, remedy] = MENDS[change];
  return { summary, command: commandOf(file, change), output: output || null, remedy, change };
}

function afterSearch(file: CaseFile, { outcome, output, setUp }: RegressionReport): FailedStep | null {
  const wording = SEARCHES[outcome];
  if (!wording) return null;
  if (setUp === 'failed') return stoppedIn(file, 'setup', output);
  const step = { ...stoppedIn(file, 'repro', output), summary: wording[0], remedy: wording[1] };
  if (setUp !== 'lacking') return step;
  return { ...step, remedy: 'Give a set-up command that installs what it lacks, and try again.', change: 'setup' };
}

function refutedBy(summary: string, command: string | null, { output }: RunResult): FailedStep {
  return { summary, command, output: output || null, remedy: GUIDE_DOCTORS, change: null };
}

function afterProof(file: CaseFile): FailedStep | null {
  const { proof } = file;
  if (proof?.stoppedIn) return stoppedIn(file, proof.stoppedIn, proof.stoppedAt);
  if (proof?.outcome === 'breaks-tests' && proof.tests) {
    const { command, after } = proof.tests;
    return refutedBy('The fix breaks tests.', command.shown ?? command.line, after);
  }
  if (proof?.passesAfter !== false || !proof.after) return null;
  return refutedBy('The reproduction still fails with the fix.', commandOf(file, 'repro'), proof.after);
}

/** Null unless the incident has ended, and a command or the lack of one is why it ended badly. */
export function failedStepOf(file: CaseFile): FailedStep | null {
  const { shipment, tests, regression, judgement } = file;
  const isSettled = file.cancelled || file.stoodDown || file.cover || file.decision?.outcome === 'rejected';
  if (!file.finishedAt || file.shipping || isSettled || shipment?.outcome === 'shipped') return null;
  if (shipment?.outcome === 'declined') {
    if (shipment.reason === 'worktree-setup') return stoppedIn(file, 'setup', shipment.detail);
    const step = DECLINES[shipment.reason];
    return step ? { ...step, output: shipment.detail } : null;
  }
  if (file.failure || judgement?.verdict === 'validated' || judgement?.verdict === 'conditional') return null;
  if (tests?.outcome === 'cannot-run') return stoppedIn(file, tests.setUpFailed ? 'setup' : 'test', tests.output);
  const step = afterProof(file) ?? (regression && afterSearch(file, regression));
  if (step || tests || regression || file.reproduction || file.incident.model) return step;
  const summary = 'There is no command that shows the bug.';
  return { summary, command: null, output: null, remedy: GIVE_REPRODUCTION, change: 'repro' };
}
