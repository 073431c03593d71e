import { total } from '../../domain/budget.ts';
import type { Participant } from '../../domain/review/finding.ts';
import { type FileStatus, type Plan, type Review, readsWholeFiles, type Task } from '../../domain/review/review.ts';
import { isLockFile, isProductPath } from '../../workspace/ecosystems/paths.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { ARCHITECTURE, CORRECTNESS, concernsOf, matcher, type ReviewKind } from './choose-reviewers.ts';
import { batchFiles, groupFiles, sizeOf, type Weighed } from './group-files.ts';
import { hasRisk } from './risks.ts';
import { changedLines, skipReason } from './skip-reasons.ts';

type Subject = Pick<Review, 'roster' | 'reviewers'> & { scope: Pick<Review['scope'], 'kind' | 'advisories'> };

/** A path has two diffs where it changes type, as from a file to a symlink. */
interface Readable extends Weighed {
  diffs: FileDiff[];
}

const SMALL_CHANGE_LINES = 200;
const GROUPS = { least: 3, most: 6, lines: 400 };
/** Characters of diff in one opening message: about 60,000 tokens, which leaves a reviewer room to read around it. */
const PACKET_ROOM = 240_000;
const LINE_PREFIX = 8;

/** The characters that it takes to show these to a reviewer. */
export function shownSize(diffs: FileDiff[]): number {
  const lines = diffs.flatMap(({ hunks }) => hunks.flatMap((hunk) => hunk.lines));
  return total(diffs, ({ path }) => path.length) + total(lines, ({ text }) => text.length + LINE_PREFIX);
}

/** Where no manifest asks for more, only lock files show a new dependency. Those with no room stay skipped. */
function lockFilesToRead({ kind }: Subject['scope'], files: FileDiff[]): string[] {
  if (kind === 'daily' || readsWholeFiles({ kind })) return [];
  const gaining = files.filter((file) => hasRisk(file, 'dependency'));
  if (!gaining.every(({ path }) => isLockFile(path))) return [];
  const beside = files.filter((file) => !skipReason(file));
  return shownSize([...gaining, ...beside]) <= PACKET_ROOM ? gaining.map(({ path }) => path) : [];
}

function sortOut(files: FileDiff[], ignore: string[], lockFiles: string[]): [Readable[], FileStatus[]] {
  const ignored = matcher(ignore);
  const byPath = new Map<string, FileDiff[]>();
  for (const file of files) byPath.set(file.path, [...(byPath.get(file.path) ?? []), file]);
  const [readable, skipped]: [Readable[], FileStatus[]] = [[], []];
  for (const [path, diffs] of byPath) {
    const usual = lockFiles.includes(path) ? null : diffs.map(skipReason).find(Boolean);
    const reason = usual ?? (ignored(path) ? "ignored by the project's rules" : null);
    if (reason) skipped.push({ path, status: 'skipped', reason });
    else readable.push({ path, diffs, size: shownSize(diffs) });
  }
  return [readable, skipped];
}

function occasionOf({ kind }: Subject['scope'], lines: number): ReviewKind {
  if (kind === 'daily') return kind;
  if (readsWholeFiles({ kind })) return 'audit';
  return lines < SMALL_CHANGE_LINES ? 'small' : 'large';
}

function divide(files: Readable[], occasion: ReviewKind, lines: number): Readable[][] {
  if (occasion === 'audit') return batchFiles(files, PACKET_ROOM);
  const wanted = Math.max(GROUPS.least, Math.ceil(lines / GROUPS.lines), Math.ceil(sizeOf(files) / PACKET_ROOM) + 1);
  return groupFiles(files, lines < SMALL_CHANGE_LINES ? 1 : Math.min(GROUPS.most, wanted));
}

/** What fits of a group, the product's own files first. */
function fitting(group: Readable[]): Readable[] {
  let room = PACKET_ROOM;
  const kept = new Set<Readable>();
  for (const file of group.toSorted((a, b) => Number(isProductPath(b.path)) - Number(isProductPath(a.path)))) {
    if (file.size > room) continue;
    room -= file.size;
    kept.add(file);
  }
  return group.filter((file) => kept.has(file));
}

/**
 * Decides who reads what. Each group has a correctness reviewer of its own. Where the whole change fits one packet,
 * everybody is shown all of it and each specialist comes once; otherwise each group is a packet. Of whole
 * files, the architecture reviewer has all the batches at once.
 */
export function planReview(
  { scope, roster, reviewers }: Subject,
  files: FileDiff[],
  ignore: string[],
  carried = new Set<string>(),
): Plan {
  const locks = lockFilesToRead(scope, files);
  const fresh = files.filter(({ path }) => !carried.has(path));
  const [readable, skipped] = sortOut(fresh, ignore, scope.advisories ?? locks);
  const lines = changedLines(readable.flatMap(({ diffs }) => diffs));
  // A lock file's length says nothing of how large the change is.
  const written = changedLines(readable.filter(({ path }) => !locks.includes(path)).flatMap(({ diffs }) => diffs));
  const occasion = occasionOf(scope, written);
  const showable = readable.filter(({ size }) => size <= PACKET_ROOM);
  const groups = divide(showable, occasion, written).map(fitting);
  const shown = groups.flat();
  const shared = occasion !== 'audit' && groups.length > 1 && sizeOf(shown) <= PACKET_ROOM;
  const packets = shared ? [shown] : groups;
  const overviews: Readable[][] = [];

  const tasks: Task[] = [];
  const idle: Participant[] = [];
  for (const reviewer of roster.filter(({ role }) => role === 'reviewer')) {
    const { name } = reviewer;
    const concerns = concernsOf(reviewer, occasion, reviewers);
    const overview = name === ARCHITECTURE && occasion === 'audit';
    const portions = overview ? [shown] : name === CORRECTNESS ? groups : packets;
    const shares = portions.flatMap((portion, index): Task[] => {
      const own = portion.filter(({ diffs }) => diffs.some(concerns));
      if (own.length === 0) return [];
      const task = {
        key: `${name}-${index + 1}`,
        reviewer: name,
        packet: shared ? 0 : index,
        paths: own.map(({ path }) => path),
      };
      if (!overview) return [task];
      if (packets.length > 1) overviews.push(sizeOf(own) <= PACKET_ROOM ? own : []);
      return [{ ...task, packet: packets.length > 1 ? packets.length : 0, overview }];
    });
    tasks.push(...shares);
    const reason =
      reviewers.length > 0 && !reviewers.includes(name) ? 'It was not chosen.' : 'Nothing here calls for it.';
    if (shares.length === 0) idle.push({ name, kind: 'reviewer', status: 'skipped', reason });
  }
  const read = new Set(shown);
  return {
    changedLines: lines,
    packets: [...packets, ...overviews].map((packet) => packet.map(({ path }) => path)),
    tasks,
    skipped,
    overflow: readable.filter((file) => !read.has(file)).map(({ path }) => path),
    idle,
  };
}
