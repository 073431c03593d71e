import { MAX_GIT_OUTPUT_BYTES, mebibytes } from '../../domain/limits.ts';
import { exec } from '../exec.ts';

export interface GitCall {
  args: string[];
  env: NodeJS.ProcessEnv;
  input: string | Uint8Array;
  cwd?: string;
  timeoutMs?: number;
  maxBytes?: number;
}

export interface GitResult {
  exitCode: number;
  stdout: Buffer;
  stderr: string;
  /** It was stopped for printing more than `maxBytes`. */
  overflowed?: true;
}

/** Runs git as a child of this process. Null if there is no git to run. */
export async function spawnGit(
  { args, env, input, cwd, timeoutMs, maxBytes = MAX_GIT_OUTPUT_BYTES }: GitCall,
  signal?: AbortSignal,
): Promise<GitResult | null> {
  const { outcome, ...result } = await exec('git', args, {
    env,
    input,
    cwd,
    signal,
    timeout: timeoutMs,
    maxBuffer: maxBytes,
  });
  if (outcome === 'not-found') return null;
  if (outcome === 'killed') return { ...result, stderr: 'it timed out' };
  if (outcome === 'exited') return result;
  return { exitCode: -1, stdout: Buffer.of(), stderr: `it printed over ${mebibytes(maxBytes)}`, overflowed: true };
}
