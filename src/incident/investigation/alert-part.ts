import type { Incident } from '../../domain/case-file.ts';
import type { IncidentAlert } from '../../domain/release.ts';

// The release's name stays out: it is a stranger's text, and the quoted complaint has it.
const ABOUT_RELEASE: Record<IncidentAlert['release'], string> = {
  base: 'That commit is the release that raised it. The fix will be carried to the default branch and proven there, so put a new test in a new file, where it cannot conflict.',
  unknown: 'Its release was not found in the repository, so line numbers in its stack trace may differ from yours.',
  'lacks-fix': 'Its release is older than that commit, so line numbers in its stack trace may differ from yours.',
  none: 'It names no release, so the code that raised it may differ from that commit.',
  overruled: 'That commit need not be the release that raised it.',
};

/** Logs and metrics are asked for by time, and a model has no clock. */
export function alertPart({ alert, openedAt }: Pick<Incident, 'alert' | 'openedAt'>): string {
  if (!alert) return '';
  return `The alert fired at ${alert.at}, and this incident was opened at ${openedAt}. ${ABOUT_RELEASE[alert.release]}`;
}
