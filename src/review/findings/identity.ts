import type { Finding, TrackedFinding } from '../../domain/review/finding.ts';
import { digest } from '../../text/digest.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { termsOf } from '../merge/terms.ts';
import { isOnChange, place, type Source } from '../place.ts';

/** An earlier finding, at the place where its code now is. `standing` is false if that code is gone. */
export interface Earlier {
  finding: TrackedFinding;
  standing: boolean;
}

const NEAR_LINES = 5;
/** The share of words that two accounts of one fault have in common: on the same code, and on other code. */
const ALIKE = { samePlace: 0.15, elsewhere: 0.4, dismissed: 0.1 };

async function follow(source: Source, finding: TrackedFinding): Promise<Earlier> {
  if (finding.quote === '') return { finding, standing: false };
  const gone = (await source.read(finding.path)) === null;
  const heirs = gone ? source.files.filter(({ status }) => status === 'renamed' || status === 'added') : [];
  for (const path of [...heirs.map((file) => file.path), finding.path]) {
    const placed = await place(source, { ...finding, path });
    if (placed.ok) return { finding: placed.finding, standing: true };
  }
  return { finding, standing: false };
}

/** Follows each finding's quote through moved lines and renamed files. */
export async function followEarlier(source: Source, findings: TrackedFinding[]): Promise<Earlier[]> {
  const followed: Earlier[] = [];
  for (const finding of findings) followed.push(await follow(source, finding));
  return followed;
}

function likeness(a: Finding, b: Finding): number {
  const termsIn = ({ title, why }: Finding): Set<string> => new Set(termsOf(`${title} ${why}`));
  const [ours, theirs] = [termsIn(a), termsIn(b)];
  const shared = [...ours].filter((term) => theirs.has(term)).length;
  return a.title === b.title ? 1 : shared / Math.max(1, ours.size + theirs.size - shared);
}

/** Above zero if the two are one fault. A model words it anew each time, so the place counts for most. */
function matchScore(now: Finding, { finding: old, standing }: Earlier): number {
  if (now.path !== old.path || (now.concern === 'missing-test') !== (old.concern === 'missing-test')) return 0;
  if (now.path === '') return Number(now.title === old.title);
  const gap = Math.max(0, now.line - old.endLine, old.line - now.endLine);
  const alike = likeness(now, old);
  // A dismissal must not hide another fault of the same line, so there the place alone is not enough.
  if (old.dismissal && alike < ALIKE.dismissed) return 0;
  if (standing && gap === 0) return now.concern === old.concern || alike >= ALIKE.samePlace ? 2 + alike : 0;
  return (!standing || gap <= NEAR_LINES) && alike >= ALIKE.elsewhere ? alike + 1 / (2 + gap) : 0;
}

/** Pairs findings with earlier ones, closest kin first, and each at most once. */
export function matchEarlier(findings: Finding[], earlier: Earlier[]): Map<Finding, TrackedFinding> {
  const pairs = findings
    .flatMap((now) => earlier.map((old) => ({ now, old: old.finding, score: matchScore(now, old) })))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const matches = new Map<Finding, TrackedFinding>();
  const taken = new Set<TrackedFinding>();
  for (const { now, old } of pairs) {
    if (matches.has(now) || taken.has(old)) continue;
    matches.set(now, old);
    taken.add(old);
  }
  return matches;
}

/**
 * It rests on the first changed line that is quoted, and on no line number and no model's words. So a review with no
 * memory of the last one, as in CI, arrives at the same identity.
 */
export function newIdentity(finding: Finding, files: FileDiff[], taken: Set<string>): string {
  const { path, line, quote, title, concern } = finding;
  const lines = quote.split('\n').map((text) => text.replace(/\s+/g, ''));
  const isChanged = (at: number): boolean => isOnChange(files, { path, line: line + at, endLine: line + at });
  const code = lines.find((text, at) => text !== '' && isChanged(at)) ?? (lines.join('') || title);
  for (let copy = 1; ; copy++) {
    const identity = digest(JSON.stringify([path, code, concern === 'missing-test', copy]));
    if (!taken.has(identity)) return identity;
  }
}
