import type { FixResult } from '../../domain/review/fix.ts';
import type { Review } from '../../domain/review/review.ts';
import { plural, shortSha, truncate } from '../../domain/text.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { wrap } from '../commit-message.ts';
import { withoutLocalPaths } from '../local-paths.ts';
import { code, inline, paragraphs, table } from '../markdown.ts';
import { oneLine } from '../terminal.ts';

function fixedIn({ resolutions }: FixResult): FixResult['resolutions'] {
  return resolutions.filter(({ outcome }) => outcome === 'fixed');
}

/** One plain sentence. */
function fixHeadline(result: FixResult): string {
  const fixed = `Fixed ${fixedIn(result).length} of ${plural(result.resolutions.length, 'finding')}`;
  return {
    pushed: `${fixed} in ${shortSha(result.commit ?? '')}.`,
    patch: `${fixed} in a patch; nothing was committed or pushed.`,
    dismissed: `Dismissed ${plural(result.resolutions.length, 'finding')}, and changed nothing.`,
    declined: 'No fix was accepted.',
    unfinished: 'The fix could not be finished.',
  }[result.outcome];
}

/** The findings, their resolutions and the checks: a pull request's comment, and the file in the review's folder. */
export function renderFix(result: FixResult): string {
  const resolutions = result.resolutions.map(({ number, priority, title, path, line, outcome, note }) => [
    `${number}`,
    priority,
    inline(title) + (path && ` (${code(`${path}:${line}`)})`),
    `**${outcome}**: ${inline(note)}`,
  ]);
  const checks = result.checks.map(({ name, status, reason }) => [
    code(name),
    `**${status}** ${inline(reason)}`.trim(),
  ]);
  const delivered = result.outcome === 'pushed' || result.outcome === 'patch';
  return paragraphs(
    '## Review fixes',
    `${fixHeadline(result)} ${inline(result.reason)}`.trim(),
    resolutions.length > 0 && table(['No.', 'Priority', 'Finding', 'Resolution'], resolutions),
    checks.length > 0 ? table(['Check', 'Result'], checks) : delivered && 'The project has no checks to run.',
  );
}

/** Each paragraph starts with words of our own, so that none can pose as a trailer. */
export function renderFixCommit({ name, project }: Review, result: FixResult): string {
  const fixed = fixedIn(result);
  const lines = fixed.map(({ number, priority, title, note }) => {
    const text = oneLine(`Finding ${number} (${priority}): ${title.replace(/\.$/, '')}. ${note}`);
    return wrap(truncate(withoutLocalPaths(text, project.repo, []), 800));
  });
  return `${paragraphs(`fix: address ${plural(fixed.length, 'review finding')}`, ...lines, `Review: ${name}`)}\n`;
}

/** For the terminal. */
export function showFix(result: FixResult): string {
  const { outcome, reason, resolutions, checks, patchFile, comment } = result;
  const patch = patchFile && shellQuote(patchFile);
  return [
    oneLine(`${fixHeadline(result)} ${reason}`),
    ...resolutions.map(({ number, outcome, note }) => `${number}. ${outcome}: ${oneLine(note)}`),
    ...checks.map(({ name, status }) => `Check ${status}: ${oneLine(name)}`),
    comment && `Comment: ${comment}`,
    patch && outcome === 'patch' && `Apply it at the repository's root: git apply ${patch}`,
    patch && (outcome === 'declined' || outcome === 'unfinished') && `The last attempt, not accepted: ${patch}`,
  ]
    .filter(Boolean)
    .join('\n');
}
