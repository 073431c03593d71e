import { describeEdit } from '../../config/describe-edit.ts';
import { loadSettings } from '../../config/settings.ts';
import type { CheckResult } from '../../daemon/checks/check.ts';
import { checkAll } from '../../daemon/checks/check-all.ts';
import { configEdits } from '../../daemon/checks/config-edits.ts';
import { plural } from '../../domain/text.ts';
import { print, say } from '../output.ts';

type Options = { project?: string; repo?: string; run?: boolean; json?: boolean };

function line({ status, part, subject, detail }: CheckResult): string {
  const heading = `${(status === 'failed' ? 'FAILED' : status).padEnd(9)}${part.padEnd(12)}`;
  const text = `${subject ? `${subject}: ` : ''}${detail.trimEnd()}`;
  return heading + text.replaceAll('\n', `\n${' '.repeat(heading.length)}`);
}

export async function check(options: Options, signal: AbortSignal): Promise<void> {
  const checks: CheckResult[] = [];
  const settings = await loadSettings();
  const choice = { ...options, cwd: process.cwd(), say };
  for await (const result of checkAll(settings, choice, signal)) {
    checks.push(result);
    if (!options.json) print({}, null, line(result));
  }
  const failures = checks.filter(({ status }) => status === 'failed').length;
  const edits = await configEdits(settings, checks, choice);
  const summary = failures ? `${plural(failures, 'check')} failed.` : 'warroom is ready.';
  print(options, { ok: failures === 0, checks, edits }, `\n${[summary, ...edits.map(describeEdit)].join('\n\n')}`);
  if (failures > 0) process.exitCode = 1;
}
