import { execFile } from 'node:child_process';
import { MAX_GIT_OUTPUT_BYTES, mebibytes } from '../../domain/limits.ts';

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
export function spawnGit(
  { args, env, input, cwd, timeoutMs, maxBytes = MAX_GIT_OUTPUT_BYTES }: GitCall,
  signal?: AbortSignal,
): Promise<GitResult | null> {
  const options = { env, cwd, signal, timeout: timeoutMs, encoding: 'buffer', maxBuffer: maxBytes } as const;
  return new Promise((resolve) => {
    const child = execFile('git', args, options, (error, stdout, stderr) => {
      if (error?.code === 'ENOENT') return resolve(null);
      if (error?.code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') {
        const said = `it printed over ${mebibytes(maxBytes)}`;
        return resolve({ exitCode: -1, stdout: Buffer.of(), stderr: said, overflowed: true });
      }
      const exitCode = error ? (typeof error.code === 'number' ? error.code : -1) : 0;
      const said = stderr.toString().trim() || (typeof error?.code === 'string' ? error.message : '');
      resolve({ exitCode, stdout, stderr: error?.killed ? 'it timed out' : said });
    });
    // git may end without reading all of its input.
    child.stdin?.on('error', () => {}).end(input);
  });
}
