import type { Suspect } from '../../domain/evidence.ts';
import type { Mirror } from '../../git/mirror.ts';
import { parseFrames } from '../traces/parse-frames.ts';
import { RepositoryPaths } from '../traces/repository-paths.ts';

export interface LocateOptions {
  cacheDir: string;
  limit?: number;
}

/** The files of `commit` most likely at fault for `report`, likeliest first. */
export async function locate(
  mirror: Mirror,
  commit: string,
  report: string,
  options: LocateOptions,
): Promise<Suspect[]> {
  const paths = new RepositoryPaths((await mirror.entries(commit)).map(({ path }) => path));
  const suspects = new Map<string, Suspect>();
  for (const { file, line, depth } of parseFrames(report)) {
    for (const path of paths.match(file)) {
      if (!suspects.has(path))
        suspects.set(path, { path, score: 1 / (1 + depth), why: [`in the stack trace, line ${line}`] });
    }
  }
  return [...suspects.values()].sort((a, b) => b.score - a.score).slice(0, options.limit ?? 10);
}
