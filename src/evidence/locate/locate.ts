import { UsageError } from '../../domain/errors.ts';
import type { Suspect } from '../../domain/evidence.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { gatherEvidence } from './evidence.ts';
import { rank } from './rank.ts';
import { type SurveyOptions, survey } from './survey.ts';

export interface LocateOptions extends SurveyOptions {
  /** The most suspects to return; 10 by default. */
  limit?: number;
}

/** The files of `commit` most likely at fault for `report`, likeliest first. The report's first line is its title. */
export async function locate(
  mirror: Mirror,
  commit: string,
  report: string,
  options: LocateOptions,
): Promise<Suspect[]> {
  const { limit = 10 } = options;
  if (!(limit >= 0)) throw new UsageError(`Cannot list ${limit} suspects: give a limit of 0 or more.`);
  return rank(await gatherEvidence(await survey(mirror, commit, report, options)), limit);
}
