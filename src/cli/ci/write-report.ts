import { appendFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Env } from '../../config/variables.ts';
import { UsageError } from '../../domain/errors.ts';
import { inline, paragraphs, shorten } from '../../render/markdown.ts';
import { oneLine } from '../../render/terminal.ts';
import type { Result } from './read-result.ts';

/** GitHub drops a summary of over 1 MiB, and a character takes up to three bytes. */
const SUMMARY_CHARACTERS = 340_000;

export interface Report extends Result {
  job: string;
  /** Sentences of Markdown on how the job ran. */
  notes: string[];
}

/** Each value is one line, so none can set another output. */
function outputLines(outputs: Record<string, string>): string {
  return Object.entries(outputs)
    .map(([name, value]) => `${name}=${oneLine(value)}\n`)
    .join('');
}

/** Writes the files in `folder`, if one is named, and the summary and outputs of a runner that takes them. */
export async function writeReport(report: Report, env: Env, folder?: string): Promise<void> {
  const { job, outcome, url = '', failure, notes, json } = report;
  const summary = `${paragraphs(failure && `**warroom failed.** ${inline(failure)}`, ...notes, report.summary)}\n`;
  if (env.GITHUB_STEP_SUMMARY) await appendFile(env.GITHUB_STEP_SUMMARY, shorten(summary, SUMMARY_CHARACTERS));
  if (env.GITHUB_OUTPUT) await appendFile(env.GITHUB_OUTPUT, outputLines({ job, outcome, url, report: folder ?? '' }));
  if (!folder) return;
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, 'summary.md'), summary);
    await writeFile(join(folder, 'result.json'), `${JSON.stringify(json, null, 2)}\n`);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new UsageError(`${folder} cannot be written (${code}): give --report a folder of yours.`);
  }
}
