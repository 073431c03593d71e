import type { CarriedOver, ChangeDigests } from '../../domain/review/follow-up.ts';
import type { Background, Outcome, Review } from '../../domain/review/review.ts';
import { digest } from '../../text/digest.ts';
import { type DiffLine, type Edit, editsOf, type FileDiff } from '../../workspace/git/parse-diff.ts';
import type { ReviewStores } from '../context.ts';

const unnumbered = (lines: DiffLine[]): string[][] => lines.map(({ kind, text }) => [kind, text]);
const digestOf = (...parts: unknown[]): string => digest(JSON.stringify(parts));
const editDigest = ({ removed, added }: Edit): string => digestOf(unnumbered([...removed, ...added]));

/** A file's digest takes in the lines around its edits, so a rebase that changes those has it read again. */
export function digestChange(review: Review, background: Background, files: FileDiff[]): ChangeDigests {
  const { model, roster, reviewers, secondOpinions, runsCode } = review;
  const { conventions, rules, ticket } = background;
  const diffOf = ({ hunks, ...file }: FileDiff): unknown => [file, hunks.map(({ lines }) => unnumbered(lines))];
  const byPath = new Map<string, FileDiff[]>();
  for (const file of files) byPath.set(file.path, [...(byPath.get(file.path) ?? []), file]);
  return {
    terms: digestOf(model, roster, reviewers, secondOpinions, runsCode, conventions, rules, ticket),
    files: [...byPath].map(([path, diffs]) => ({
      path,
      diff: digestOf(diffs.map(diffOf)),
      edits: diffs.flatMap(editsOf).map(editDigest),
    })),
  };
}

/** Findings that were left out, or never made, cannot be carried over. */
function isWhole({ participants, nitsLeftOut }: Outcome): boolean {
  const failed = participants.some(({ kind, status }) => status === 'failed' && kind !== 'check');
  return !failed && nitsLeftOut === 0;
}

/** Compares a change with that of an earlier review. Null if all of it has to be read. */
export function compareChanges(
  now: ChangeDigests,
  files: FileDiff[],
  earlier: { id: string; digests: ChangeDigests; outcome: Outcome },
): CarriedOver | null {
  const { id, digests, outcome } = earlier;
  const read = new Set(outcome.files.filter(({ status }) => status === 'reviewed').map(({ path }) => path));
  const before = new Map(digests.files.filter(({ path }) => read.has(path)).map((file) => [file.path, file]));
  const present = new Set(now.files.map(({ path }) => path));
  // What is left of a change may lean on a file that was taken out of it.
  const shrunk = [...before.keys()].some((path) => !present.has(path));
  if (now.terms !== digests.terms || !isWhole(outcome) || shrunk || before.size === 0) return null;

  const same = new Set(now.files.filter(({ path, diff }) => before.get(path)?.diff === diff).map(({ path }) => path));
  const newLines = files
    .filter(({ path }) => !same.has(path) && before.has(path))
    .map((file) => {
      const known = new Set(before.get(file.path)?.edits);
      const edits = editsOf(file).filter((edit) => !known.has(editDigest(edit)));
      const ranges = edits.map(({ line, added }): [number, number] => [line, line + Math.max(0, added.length - 1)]);
      return { path: file.path, ranges };
    });
  const findings = outcome.findings.filter(({ path }) => same.has(path)).map(({ identity }) => identity);
  return { reviewId: id, paths: [...same], findings, newLines };
}

/** What a pull request's review need not read again. To review the same commit once more is to ask for all of it. */
export async function carryOver(
  { reviews, records }: ReviewStores,
  review: Review,
  background: Background,
  files: FileDiff[],
): Promise<CarriedOver | null> {
  const { id, project, scope } = review;
  if (!scope.pull || scope.paths) return null;
  const now = digestChange(review, background, files);
  await records.put(id, 'review-digests', now);
  const [last] = await reviews.list({ project: project.name, series: scope.series, state: 'finished', limit: 1 });
  if (!last || last.head === scope.head) return null;
  const stored = await records.latestOf(last.id, ['review-digests', 'review-outcome']);
  const { 'review-digests': digests, 'review-outcome': outcome } = stored;
  return digests && outcome ? compareChanges(now, files, { id: last.id, digests, outcome }) : null;
}
