import type { Excerpt, TrackedFinding } from '../../domain/review/finding.ts';
import type { Scope } from '../../domain/review/review.ts';
import { truncate } from '../../domain/text.ts';
import { isEnvPath } from '../../workspace/confine.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { Source } from '../place.ts';
import { commitsAtFault } from './commit-at-fault.ts';

const LINES_AROUND = 3;
const MAX_LINES = 40;
const MAX_LINE_CHARACTERS = 400;

async function excerptOf(source: Source, { path, line, endLine }: TrackedFinding): Promise<Excerpt | undefined> {
  const text = path === '' || isEnvPath(path) ? null : await source.read(path);
  if (!text || text.includes('\0')) return undefined;
  const firstLine = Math.max(1, line - LINES_AROUND);
  const lastLine = Math.min(endLine + LINES_AROUND, firstLine + MAX_LINES - 1);
  const lines = text
    .replace(/\r?\n$/, '')
    .split(/\r?\n/)
    .slice(firstLine - 1, lastLine);
  if (lines.length === 0) return undefined;
  return { firstLine, lines: lines.map((one) => truncate(one, MAX_LINE_CHARACTERS)) };
}

async function commitOf(mirror: Mirror, scope: Scope, finding: TrackedFinding): Promise<TrackedFinding['commit']> {
  // Uncommitted changes may have written the lines, and no commit under review wrote a fault that was there before.
  if (scope.patch !== null || finding.state === 'pre-existing') return undefined;
  const [only, another] = await commitsAtFault(mirror, scope, finding);
  return only && !another ? { sha: only.sha, subject: only.subject } : undefined;
}

/** Gives each finding the lines around it and the commit that wrote it, so that showing it needs no repository. */
export async function withSurroundings(
  { mirror, source, scope }: { mirror: Mirror; source: Source; scope: Scope },
  findings: TrackedFinding[],
): Promise<TrackedFinding[]> {
  const all: TrackedFinding[] = [];
  for (const finding of findings) {
    all.push({ ...finding, excerpt: await excerptOf(source, finding), commit: await commitOf(mirror, scope, finding) });
  }
  return all;
}
