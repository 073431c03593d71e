import { messageOf, UsageError } from '../../domain/errors.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { plural } from '../../domain/text.ts';
import type { HostedForge } from '../../integrations/forge/hosted-forge.ts';
import type { KnownThread } from '../../integrations/forge/threads.ts';
import type { ReviewServices } from '../context.ts';

/**
 * Resolves warroom's threads whose findings are mended or dismissed, and opens again those whose findings are back.
 * It acts once for each such turn, so a thread that a person has since opened or resolved stays that way.
 */
export async function settleThreads(
  { store: { records, events } }: ReviewServices,
  forge: HostedForge,
  { review: { id, scope }, outcome }: ConcludedReview,
  number: number,
): Promise<void> {
  const { earlier = [] } = (await records.get(id, 'review-background')) ?? {};
  // The last entry for a finding is how it stands.
  const known = new Map([...earlier, ...outcome.resolved, ...outcome.findings].map((one) => [one.identity, one]));
  const isOver = ({ finding: identity, line }: KnownThread): boolean => {
    const finding = known.get(identity ?? '');
    if (finding) return finding.state === 'resolved' || finding.dismissal !== undefined;
    // With no memory of it, as in CI: its line has changed, and a whole review no longer finds it.
    return line === null && scope.paths === null && outcome.gaps.length === 0;
  };

  const settled = new Set(await records.get(scope.series, 'settled-threads'));
  const pull = await forge.readPull(number);
  const own = (await forge.threads(pull)).filter(({ finding }) => finding !== null);
  for (const resolved of [true, false]) {
    const due = own.filter((thread) => isOver(thread) === resolved && settled.has(thread.id) !== resolved);
    if (due.length === 0) continue;
    const ids = due.map((thread) => thread.id);
    const threads = plural(ids.length, 'thread');
    try {
      await forge.setResolved(pull, ids, resolved);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      const text = `Could not ${resolved ? 'resolve' : 'reopen'} ${threads}. ${messageOf(error)}`;
      await events.add(id, { actor: 'post', text });
      continue;
    }
    for (const thread of ids) settled[resolved ? 'add' : 'delete'](thread);
    await records.put(scope.series, 'settled-threads', [...settled]);
    await events.add(id, { actor: 'post', text: `${resolved ? 'Resolved' : 'Reopened'} ${threads}.` });
  }
}
