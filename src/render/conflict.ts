import type { CaseFile, Incident } from '../domain/case-file.ts';
import { branchOf } from '../domain/naming.ts';
import type { BaseConflict } from '../domain/shipping.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { wrap } from './commit-message.ts';
import { proofOf } from './facts.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { code, inline, paragraphs } from './markdown.ts';

const NAMED_FILES = 10;

function publish({ incident }: CaseFile, text: string): string {
  return inline(truncate(withoutLocalPaths(text, incident.project.repo, []), 1500));
}

export function describeConflict({ base, head, paths }: BaseConflict): string {
  const more = paths.length > NAMED_FILES ? ' and more' : '';
  const where = paths.length > 0 ? `, in ${paths.slice(0, NAMED_FILES).join(', ')}${more}` : '';
  return `The branch conflicts with ${base} at ${shortSha(head)}${where}.`;
}

/** git's own subject, which commit linters let through. */
export function renderMergeMessage(incident: Incident, conflict: BaseConflict): string {
  const body = wrap(`${describeConflict(conflict)} The fix is proven again on the merged tree.`);
  return `${paragraphs(`Merge branch '${conflict.base}' into ${branchOf(incident)}`, body, `Incident: ${incident.id}`)}\n`;
}

export function renderConflictSettled(file: CaseFile, conflict: BaseConflict, by: 'git' | 'doctor'): string {
  const how = by === 'git' ? "kept both sides' lines" : 'had a doctor settle it';
  return paragraphs(
    `${publish(file, describeConflict(conflict))} warroom ${how}, and pushed a merge commit.`,
    by === 'doctor' && publish(file, file.synthesis?.fixSummary ?? ''),
    `**Proof:** ${publish(file, proofOf(file.proof))}`,
  );
}

export function renderConflictLeft(file: CaseFile, conflict: BaseConflict, why: string): string {
  return paragraphs(
    `${publish(file, describeConflict(conflict))} warroom could not carry the fix over. ${publish(file, why)}`,
    `**Next step:** merge ${code(conflict.base)} into the branch yourself, or close the pull request. warroom pushes no more to it.`,
  );
}
