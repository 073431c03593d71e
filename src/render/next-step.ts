import type { CaseFile, DeclineReason, Judgement, PullRequestOutcome, Shipment } from '../domain/case-file.ts';
import type { RegressionReport } from '../domain/evidence.ts';
import { isLocalBranch } from '../domain/incident-state.ts';
import { needsApproval } from '../domain/shipping.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { culpritOf } from './facts.ts';
import { afterTests, whatStaysRed } from './failing-tests.ts';
import { stepAfterQuestion } from './reporter-question.ts';
import { oneLine } from './terminal.ts';

const SHIP_EDITED = 'under "Proposed fix" in the document and run `warroom ship` on that file';
const AGAIN = 'run `warroom investigate` again';

const AFTER_DECLINE: Record<DeclineReason, (ship: string) => string> = {
  precondition: (ship) => `Settle what kept the fix from shipping, then run ${ship}.`,
  'worktree-setup': (ship) => `Make the project's set-up succeed on a fresh checkout, then run ${ship}.`,
  'apply-failed': () => `The fix does not apply to the default branch: update the diff ${SHIP_EDITED}.`,
  'verify-failed': () => `The fix failed its proof when it was to ship: mend the diff ${SHIP_EDITED}, or ${AGAIN}.`,
  'hook-failed': (ship) =>
    `Satisfy the repository's commit hooks: mend the diff ${SHIP_EDITED}, or mend what the hooks need and run ${ship}.`,
  'push-failed': (ship) =>
    `Check that warroom may push to the repository and that the branch is free, then run ${ship}.`,
  'pr-create-failed': (ship) =>
    `The branch is pushed: open the pull request yourself, or check that warroom may open one and run ${ship}.`,
};

const AFTER_SEARCH: Record<Exclude<RegressionReport['outcome'], 'culprit'>, string> = {
  narrowed: `Read the candidate commits in the document, or ${AGAIN} with a \`--repro\` that runs on all of them.`,
  'never-worked': `No commit to revert was found, so the fix has to be written; if you know one that worked, ${AGAIN} with \`--good\`.`,
  'does-not-reproduce': `The reproduction passes: ${AGAIN} with a \`--repro\` that exits non-zero while the bug is present.`,
  'too-flaky': `The reproduction fails only some of the time: ${AGAIN} with a \`--repro\` that fails every time.`,
  'unusable-reproduction': `The reproduction fails for a reason other than the bug: mend it and ${AGAIN}. It runs in a fresh clone, has only what \`--setup\` installs, and sees other folders only if \`sandbox.readable\` lists them.`,
  unfinished: `The search of the history did not finish: mend what stopped it and ${AGAIN}, with \`--good\` to shorten it.`,
};

const AFTER_PULL_REQUEST: Record<PullRequestOutcome['outcome'], string> = {
  merged: 'The fix is merged: follow the verify plan once it is deployed.',
  closed: `The pull request was closed unmerged: fix the bug by hand, or ${AGAIN} with what was wrong.`,
  stalled:
    'Take over the pull request: it has failed checks, requested changes or a conflict that warroom cannot answer.',
};

/**
 * What the operator should do now, in one line of text with inline code. The caller escapes it.
 * `bare` leaves out the condition and the failure, for a page that gives them in full.
 */
export function nextStep(file: CaseFile, { bare = false } = {}): string {
  const { blind } = file.incident.project;
  if (blind) return `Nothing: this is a case of an eval, and \`warroom eval --show ${blind.evalId}\` has its grade.`;
  if (file.retriedAs && file.shipment?.outcome !== 'shipped')
    return `Follow incident \`${file.retriedAs.id}\`, which tries this again.`;
  if (file.stoodDown && file.shipment?.outcome !== 'shipped') return `Nothing: warroom stood down. ${file.stoodDown}`;
  return [afterTests(file) ?? firstStep(file, bare), whatStaysRed(file)].filter(Boolean).join(' ');
}

function firstStep(file: CaseFile, bare: boolean): string {
  const { incident, judgement, shipment } = file;
  const ship = `\`warroom ship ${incident.id}${needsApproval(file) ? ' --approve' : ''}\``;
  if (file.relapse?.incident) return `Follow incident \`${file.relapse.incident}\`: this fix did not hold.`;
  if (file.relapse) return `The merged fix did not hold: ${AGAIN}, or label its ticket \`needs-warroom\`.`;
  if (file.aftermath) return AFTER_PULL_REQUEST[file.aftermath.outcome];
  if (shipment?.outcome === 'shipped') return afterShipping(shipment);
  const afterQuestion = file.question && stepAfterQuestion(file.question);
  if (afterQuestion) return afterQuestion;
  if (file.cancelled)
    return `Nothing, unless you want it to go on after all: then run \`warroom incidents retry ${incident.id}\`.`;
  if (file.cover) {
    const what = isLocalBranch(file.cover) ? 'the branch' : 'the pull request on';
    return `Review and merge ${what} \`${file.cover.branch}\`, which already fixes this.`;
  }
  if (file.decision?.outcome === 'rejected')
    return `The fix was turned down: mend the diff ${SHIP_EDITED}, or ${AGAIN}.`;
  if (shipment?.outcome === 'declined') return AFTER_DECLINE[shipment.reason](ship);
  if (!judgement && !file.finishedAt)
    return `Wait for the verdict; \`warroom incidents show ${incident.id}\` shows how far the run is.`;
  if (!judgement || judgement.verdict === 'inconclusive') return afterInconclusive(file, bare);
  if (judgement.verdict === 'rejected') {
    return file.proof?.diff
      ? `Read the objections under "Open questions", then mend the diff ${SHIP_EDITED}, or ${AGAIN} with what you know.`
      : `Read the objections under "Open questions", then ${AGAIN} with what you know.`;
  }
  return afterApproval(file, bare ? { ...judgement, condition: null } : judgement, ship);
}

function afterShipping({ draft, fetchCommand }: Extract<Shipment, { outcome: 'shipped' }>): string {
  const review = fetchCommand ? 'Fetch the branch, review it' : 'Review the pull request';
  return draft
    ? `${review} and work through its verify plan before you merge: it is a draft, which the proof does not vouch for.`
    : `${review}, merge it and follow the verify plan.`;
}

function afterApproval({ proof }: CaseFile, { verdict, confidence, condition }: Judgement, ship: string): string {
  const action = proof?.diff
    ? `ship the fix with ${ship}`
    : 'act on the root cause, for which there is no diff to ship';
  if (verdict === 'conditional') {
    return `Check the condition, then ${action}.${condition ? ` Condition: ${truncate(oneLine(condition), 400)}` : ''}`;
  }
  const doubt = confidence === 'high' ? '' : `, which has only ${confidence ?? 'unstated'} confidence`;
  return `Review the diagnosis${doubt}, then ${action}.`;
}

function afterInconclusive(file: CaseFile, bare: boolean): string {
  const { incident, regression, proof } = file;
  const outcomes = new Set(file.agents.map(({ outcome }) => outcome?.kind));
  const culprit = culpritOf(file);
  if (file.failure) {
    return `Mend what stopped the run, then ${AGAIN}.${bare ? '' : ` ${truncate(oneLine(file.failure), 400)}`}`;
  }
  if (proof?.outcome === 'unfinished') {
    return `The proof could not finish: mend what stopped it, check with \`warroom verify ${incident.id}\`, then ${AGAIN}.`;
  }
  if (outcomes.has('model-unavailable')) return `The model was out of reach: check its key and URL, then ${AGAIN}.`;
  if (outcomes.has('timed-out') || outcomes.has('over-budget')) {
    return `An agent ran out of time or budget: raise the limits or narrow the complaint, then ${AGAIN}.`;
  }
  if (culprit)
    return `Start from the culprit, \`git show ${shortSha(culprit.sha)}\`, then put your diff ${SHIP_EDITED}.`;
  if (incident.fromTests && regression?.outcome === 'never-worked') {
    return 'As they are written today, these tests passed on no commit, so there is nothing to revert: check that they are right, then write the fix, or set WARROOM_MODEL so that the doctors can.';
  }
  if (regression && regression.outcome !== 'culprit') {
    const step = regression.remedy ? `${regression.remedy} Then ${AGAIN}.` : AFTER_SEARCH[regression.outcome];
    const leftOut = file.reproduction?.kind === 'command' ? (file.reproduction.leftOut ?? []) : [];
    return [step, ...leftOut].join(' ');
  }
  if (file.reproduction) return `Mend what stopped the run, which the timeline shows, and ${AGAIN}.`;
  const model = incident.model ? '' : ', or set WARROOM_MODEL so that the doctors can look for one';
  return `Give warroom a command that fails while the bug is present: ${AGAIN} with \`--repro\`${model}.`;
}
