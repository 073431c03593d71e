import type { CaseFile } from './case-file.ts';
import { shortSha } from './text.ts';

/** Whether the run came to nothing for want of a reproduction. What broke on our side is not the reporter's to mend. */
function lacksReproduction(file: CaseFile): boolean {
  const { judgement, regression, passes, agents } = file;
  if (file.failure || file.cancelled || file.cover || file.stoodDown || regression?.remedy) return false;
  if (judgement?.verdict !== 'inconclusive' && judgement?.verdict !== 'rejected') return false;
  if (passes.some(({ proof }) => proof?.failsBefore || proof?.outcome === 'unfinished')) return false;
  // Doctors are sent home when the reproduction passes.
  if (regression?.outcome === 'does-not-reproduce') return true;
  if (agents.some(({ outcome }) => outcome && outcome.kind !== 'submitted')) return false;
  if (!regression) return file.reproduction === null;
  return regression.outcome === 'too-flaky' || regression.outcome === 'unusable-reproduction';
}

/** The one question whose answer would help most, or null if the reporter cannot help. */
export function chooseQuestion(file: CaseFile): string | null {
  if (!lacksReproduction(file)) return null;
  const ofDoctor = file.findings.findLast(({ question }) => question)?.question;
  if (ofDoctor) return ofDoctor;
  const commit = `commit ${shortSha(file.incident.base)}`;
  switch (file.regression?.outcome) {
    case 'does-not-reproduce':
      return `The reproduction passes at ${commit}: with which input or setting does it fail for you there?`;
    case 'too-flaky':
      return 'The reproduction fails only now and then: under which conditions does it fail every time?';
    case 'unusable-reproduction':
      return 'The reproduction stops before it reaches the bug: what has to be set up or run first in a fresh clone?';
    default:
      return file.incident.model
        ? 'With which exact steps and input does it happen?'
        : `Which command shows the bug in a fresh clone at ${commit}?`;
  }
}
