import { execFile } from 'node:child_process';

export interface GitCall {
  args: string[];
  env: NodeJS.ProcessEnv;
  input: string | Uint8Array;
  cwd?: string;
  timeoutMs?: number;
}

export interface GitResult {
  exitCode: number;
  stdout: Buffer;
  stderr: string;
}

const MAX_OUTPUT_BYTES = 500_000_000;

/** Runs git as a child of this process. Null if there is no git to run. */
export function spawnGit(
  { args, env, input, cwd, timeoutMs }: GitCall,
  signal?: AbortSignal,
): Promise<GitResult | null> {
  const options = { env, cwd, signal, timeout: timeoutMs, encoding: 'buffer', maxBuffer: MAX_OUTPUT_BYTES } as const;
  return new Promise((resolve) => {
    const child = execFile('git', args, options, (error, stdout, stderr) => {
      if (error?.code === 'ENOENT') return resolve(null);
      const exitCode = error ? (typeof error.code === 'number' ? error.code : -1) : 0;
      const said = stderr.toString().trim() || (typeof error?.code === 'string' ? error.message : '');
      resolve({ exitCode, stdout, stderr: error?.killed ? 'it timed out' : said });
    });
    // git may end without reading all of its input.
    child.stdin?.on('error', () => {}).end(input);
  });
}
