import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, UsageError } from '../../src/domain/errors.ts';

const caseSchema = z.object({
  id: z.string(),
  repo: z.string(),
  base_commit: z.string(),
  report: z.string(),
  gold_files: z.array(z.string()),
  /** Where the data set's own BM25 put the first fixed file. */
  bm25_rank: z.number().nullish(),
});

export type Case = z.infer<typeof caseSchema>;

export async function readCases(data: string): Promise<Case[]> {
  const file = join(data, 'localize.jsonl');
  if (!existsSync(file)) throw new UsageError(`${file} does not exist: give --data the folder that holds it.`);
  const lines = (await readFile(file, 'utf8')).trim().split('\n');
  return lines.map((line, at) => {
    try {
      return caseSchema.parse(JSON.parse(line));
    } catch (error) {
      throw new UsageError(`Mend line ${at + 1} of ${file}: ${messageOf(error)}`);
    }
  });
}

/** The place of the first fixed file in `paths`, from 1; infinite if none is there. */
export function placeOf({ gold_files }: Case, paths: string[]): number {
  return paths.findIndex((path) => gold_files.includes(path)) + 1 || Number.POSITIVE_INFINITY;
}
