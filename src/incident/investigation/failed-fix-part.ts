import { quoted, sections } from '../../agent/loop/template.ts';
import type { FailedFix } from '../../domain/after-merge.ts';
import { describeReproduction } from '../../domain/reproduction.ts';
import { excerpt } from '../../domain/text.ts';
import { loadCaseFile } from '../case-file.ts';
import type { IncidentStores } from '../context.ts';

const DIFF_LIMIT = 6000;

/** For every agent on a bug that is back: what was tried, so that it is not simply tried again. */
export async function failedFixPart(store: IncidentStores, failedFix: FailedFix | null | undefined): Promise<string> {
  if (!failedFix) return '';
  const { synthesis, proof } = await loadCaseFile(store, failedFix.incident);
  return sections(
    '## An earlier fix of this bug was merged, and did not hold',
    `It is on the branch since commit ${failedFix.commit}. Find out whether it was undone, missed a case, or mended the wrong thing.`,
    quoted('outcome', failedFix.detail),
    synthesis && quoted('diagnosis', excerpt(synthesis.rootCause, 1500)),
    proof?.reproduction && quoted('reproduction', describeReproduction(proof.reproduction)),
    proof && quoted('diff', excerpt(proof.diff, DIFF_LIMIT)),
  );
}
