import { loadSettings } from '../../config/settings.ts';
import type { CheckResult } from '../../daemon/checks/check.ts';
import { checkAll } from '../../daemon/checks/check-all.ts';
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
  for await (const result of checkAll(await loadSettings(), { ...options, cwd: process.cwd(), say }, signal)) {
    checks.push(result);
    if (!options.json) print({}, null, line(result));
  }
  const failures = checks.filter(({ status }) => status === 'failed').length;
  print(
    options,
    { ok: failures === 0, checks },
    failures ? `\n${plural(failures, 'check')} failed.` : '\nwarroom is ready.',
  );
  if (failures > 0) process.exitCode = 1;
}
