import { type CaseFile, decidingPass } from '../../../domain/case-file.ts';
import type { RegressionReport } from '../../../domain/evidence.ts';
import type { TestSurvey } from '../../../domain/failing-tests.ts';
import { plural, shortSha } from '../../../domain/text.ts';
import { type Tone, toneOf } from '../../components/badge.tsx';
import { sentenceCase } from '../../format.ts';

/** One reason to trust the fix, or not. */
export interface Check {
  label: string;
  tone: Tone;
  text: string;
}

/** Null if it has not been done. */
type Result = [Tone, string] | null;

const SEARCHES: Record<Exclude<RegressionReport['outcome'], 'culprit' | 'narrowed'>, Result> = {
  'never-worked': ['quiet', 'It never worked'],
  'does-not-reproduce': ['warn', 'Does not reproduce'],
  'too-flaky': ['warn', 'Too flaky to bisect'],
  'unusable-reproduction': ['warn', 'Unusable reproduction'],
  unfinished: ['warn', 'Search unfinished'],
};

function culprit({ regression }: CaseFile): Result {
  if (!regression) return null;
  if (regression.outcome === 'culprit') return ['good', `Commit ${shortSha(regression.culprit.sha).slice(0, 7)}`];
  if (regression.outcome === 'narrowed') return ['warn', `One of ${plural(regression.candidates.length, 'commit')}`];
  return SEARCHES[regression.outcome];
}

/** What the search of the history saw of the reproduction, where no fix has been put to it. */
function reproductionAlone({ regression, usage }: CaseFile): Result {
  if (!regression || usage.reproRuns === 0) return null;
  switch (regression.outcome) {
    case 'does-not-reproduce':
      return ['warn', 'Passes without a fix'];
    case 'too-flaky':
      return ['warn', 'Fails only sometimes'];
    case 'unusable-reproduction':
      return ['warn', 'Fails for another reason'];
    case 'unfinished':
      return ['quiet', `${plural(usage.reproRuns, 'run')}, none with a fix`];
    default:
      return ['quiet', 'Fails; no fix is proven'];
  }
}

function reproduction(file: CaseFile): Result {
  const { proof } = file;
  if (!proof) return reproductionAlone(file);
  if (proof.failsBefore === false) return ['bad', 'Passes without the fix'];
  if (proof.passesAfter === false) return ['bad', 'Still fails with the fix'];
  if (proof.outcome === 'failed') return ['bad', 'The proof failed'];
  if (!proof.failsBefore || !proof.passesAfter) return ['warn', sentenceCase(proof.outcome)];
  const flagged = proof.flags.some(({ level }) => level !== 'note');
  return flagged ? ['warn', 'Passes, but is flagged'] : ['good', 'Fails before, passes after'];
}

const SURVEYS: Record<TestSurvey['outcome'], Result> = {
  green: ['good', 'All pass'],
  broken: ['quiet', 'Some fail without a fix'],
  flaky: ['warn', 'Some are flaky'],
  'cannot-run': ['warn', 'Could not run'],
};

function tests({ proof, tests: survey }: CaseFile): Result {
  if (!proof?.tests) return survey ? SURVEYS[survey.outcome] : null;
  const { newFailures, after, comparedBy } = proof.tests;
  if (newFailures.length > 0) return ['bad', plural(newFailures.length, 'new failure')];
  if (after.outcome !== 'exited') return ['warn', 'Did not finish'];
  if (after.exitCode === 0) return ['good', 'All pass'];
  return comparedBy === 'name' ? ['good', 'None newly fails'] : ['warn', 'Failing before and after'];
}

function validator({ passes, synthesis, amended, incident, agents, finishedAt }: CaseFile): Result {
  if (amended) return ['warn', 'Has not read this edit'];
  const opinion = decidingPass({ passes, synthesis })?.opinion;
  if (opinion) return [toneOf(opinion.verdict), sentenceCase(opinion.verdict)];
  const last = agents.findLast(({ role }) => role === 'validator');
  if (last) return last.outcome || finishedAt ? ['warn', 'Gave no verdict'] : ['busy', 'At work'];
  return incident.model ? null : ['quiet', 'No model is set'];
}

export function checksOf(file: CaseFile): Check[] {
  const checks = { Culprit: culprit, Reproduction: reproduction, Tests: tests, Validator: validator };
  return Object.entries(checks).map(([label, check]) => {
    const [tone, text] = check(file) ?? ['quiet', file.finishedAt ? 'Not run' : 'Not yet'];
    return { label, tone, text };
  });
}
