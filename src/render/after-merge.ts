import type { Relapse } from '../domain/after-merge.ts';
import type { CaseFile } from '../domain/case-file.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { bullets, code, inline, paragraphs } from './markdown.ts';

/** What came of a merged fix, in a line of plain text. */
export function afterMergeLine({ afterMerge, relapse }: CaseFile): string | null {
  if (!relapse) return afterMerge?.detail ?? null;
  const next = relapse.incident ? ` Incident ${relapse.incident} took it up.` : '';
  return `The fix did not hold. ${relapse.detail}${next}`;
}

/** Likewise for the earlier fix of the same bug. */
export function failedFixLine({ failedFix }: CaseFile): string | null {
  if (!failedFix) return null;
  const { pullRequest, incident, detail } = failedFix;
  return `${pullRequest}, of incident ${incident}, did not hold. ${detail}`;
}

/** A local pull request is a file of this machine, which a ticket must not name. */
function linkToFix({ shipment }: CaseFile): string | null {
  if (shipment?.outcome !== 'shipped') return null;
  return /^https?:/.test(shipment.url) ? shipment.url : `on branch ${code(shipment.branch)}`;
}

export function renderRelapseNote(file: CaseFile, relapse: Relapse, at: string): string {
  const { incident, afterMerge } = file;
  const detail = inline(truncate(withoutLocalPaths(relapse.detail, incident.project.repo, []), 1200));
  return paragraphs(
    `**warroom, ${at.slice(0, 10)}: the fix did not hold.** ${detail}`,
    bullets([
      `The fix: ${linkToFix(file)}`,
      afterMerge?.commit && `Merged as: ${code(shortSha(afterMerge.commit))}`,
      `Document: ${code(`incidents/${incident.name}.md`)} in warroom's wiki (incident ${code(incident.id)})`,
      relapse.incident && `Taken up by: incident ${code(relapse.incident)}`,
    ]),
  );
}

export function renderMendedNote(file: CaseFile, at: string): string {
  return `**warroom, ${at.slice(0, 10)}: done.** A new fix is merged, and its reproduction passes: ${linkToFix(file)}`;
}
