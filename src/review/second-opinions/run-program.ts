import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, realpath, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { RunResult } from '../../domain/command.ts';
import { MAX_MODEL_ANSWER_BYTES } from '../../domain/limits.ts';
import { readAtMost } from '../../text/read-at-most.ts';
import { supervise } from '../../workspace/sandbox/supervise.ts';

export interface ProgramRun {
  argv: string[];
  input: string;
  /** What its otherwise empty folder holds. */
  files: Record<string, string>;
  env: Record<string, string>;
  timeoutMs: number;
  signal?: AbortSignal;
}

/** `output` is the standard error alone. An `answer` beyond the limit is empty. */
export type ProgramResult = RunResult & { answer: string; dir: string };

// The supervisor has no standard input to give, and mixes the two outputs.
const REDIRECTED = 'exec "$@" <../input >../answer';

/** Runs a program in a new folder. Neither the folder nor any process of the program outlives the call. */
export async function runProgram({ argv, input, files, ...launch }: ProgramRun): Promise<ProgramResult> {
  const root = await realpath(await mkdtemp(join(tmpdir(), 'warroom-opinion-')));
  const dir = join(root, 'work');
  try {
    await mkdir(dir);
    for (const [path, text] of Object.entries({ ...files, '../input': input, '../answer': '' })) {
      await mkdir(dirname(join(dir, path)), { recursive: true });
      await writeFile(join(dir, path), text);
    }
    const redirected = ['/bin/sh', '-c', REDIRECTED, 'sh', ...argv];
    const run = await supervise({ ...launch, argv: redirected, cwd: dir, sandboxed: false });
    const answer = await readAtMost(createReadStream(join(root, 'answer')), MAX_MODEL_ANSWER_BYTES);
    return { ...run, answer: answer?.toString() ?? '', dir };
  } finally {
    await rm(root, { recursive: true, force: true, maxRetries: 3 });
  }
}
