import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, UsageError } from '../../src/domain/errors.ts';

const sha = z.string().regex(/^[0-9a-f]{40}$/);

const caseSchema = z.object({
  id: z.string(),
  repo: z.string(),
  head: sha,
  good: sha.nullable(),
  culprit: sha.nullable(),
  upstream_fix: sha.nullish(),
  report: z.string(),
  repro: z.string(),
  test_command: z.string().nullable(),
  npm_packages: z.array(z.string().regex(/^[@\w]/)).default([]),
  repro_needs_packages: z.boolean().default(true),
});

export type Case = z.infer<typeof caseSchema>;

export async function readCases(data: string): Promise<Case[]> {
  const file = join(data, 'regressions.json');
  try {
    return z.array(caseSchema).parse(JSON.parse(await readFile(file, 'utf8')));
  } catch (error) {
    const reason = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new UsageError(`Cannot read ${file} (${reason}): give --data a folder with a valid one.`);
  }
}
