import { type ExecFileOptions, execFile } from 'node:child_process';

export interface ExecResult {
  /** `too-much-output` is over `maxBuffer`; `killed` is by `timeout` or `signal`. */
  outcome: 'exited' | 'not-found' | 'too-much-output' | 'killed';
  /** -1 if the program did not exit by itself. */
  exitCode: number;
  stdout: Buffer;
  stderr: string;
}

/** Runs a program that warroom trusts, with no shell and no sandbox, and reports how it ended. */
export function exec(
  program: string,
  args: string[],
  { input = '', ...options }: ExecFileOptions & { input?: string | Uint8Array } = {},
): Promise<ExecResult> {
  return new Promise((resolve) => {
    const child = execFile(program, args, { ...options, encoding: 'buffer' }, (error, stdout, stderr) => {
      const code = error ? error.code : 0;
      const said = stderr.toString().trim() || (typeof code === 'string' ? (error?.message ?? '') : '');
      const outcome = OUTCOMES[String(code)] ?? (error?.killed ? 'killed' : 'exited');
      resolve({ outcome, exitCode: typeof code === 'number' ? code : -1, stdout, stderr: said });
    });
    // It may end without reading all of its input.
    child.stdin?.on('error', () => {}).end(input);
  });
}

const OUTCOMES: Record<string, ExecResult['outcome']> = {
  ENOENT: 'not-found',
  ERR_CHILD_PROCESS_STDIO_MAXBUFFER: 'too-much-output',
  ABORT_ERR: 'killed',
};
