import { mkdir, readFile, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { digest } from '../../text/digest.ts';
import { exec } from '../../workspace/exec.ts';

/** A version manager's shim is far smaller than the CLI, and stays the same when the program behind it changes. */
const SMALLEST_CLI_BYTES = 64 * 2 ** 20;

async function answerFile(binary: string, args: string[], cacheDir: string): Promise<string | null> {
  const stats = await stat(binary).catch(() => null);
  if (!stats || stats.size < SMALLEST_CLI_BYTES) return null;
  return join(cacheDir, `answer-${digest(JSON.stringify([binary, stats.size, stats.ctimeMs, args]))}`);
}

async function keep(file: string, answer: string, cacheDir: string): Promise<void> {
  const draft = `${file}.${process.pid}`;
  await mkdir(cacheDir, { recursive: true });
  await writeFile(draft, answer);
  await rename(draft, file);
}

/** What the Temporal CLI prints for `args`. Loading it is slow, so the answer is kept until its file changes. */
export async function askBinary(binary: string, args: string[], cacheDir?: string): Promise<string> {
  const file = cacheDir && (await answerFile(binary, args, cacheDir));
  const known = file && (await readFile(file, 'utf8').catch(() => ''));
  if (known) return known;
  const answer = (await exec(binary, args, { timeout: 30_000 })).stdout.toString();
  // A cache that cannot be written only costs time.
  if (file && answer) await keep(file, answer, cacheDir).catch(() => {});
  return answer;
}
