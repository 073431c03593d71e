import { isCodePath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { DiffLine, FileDiff } from '../../workspace/git/parse-diff.ts';
import type { Code } from '../code.ts';
import { type Changed, type Excerpt, findRelated, inTurns, type Related } from './find-related.ts';
import { definitionAround, definitionsOf, type Span } from './outline.ts';
import { type SourceFile, SourceFiles } from './source-files.ts';
import { hunksOf, ignoreReindenting, wholeDiff } from './whole-diff.ts';

/** A change as a reader wants it. */
export interface Reading {
  /** The diffs, with changed functions whole and re-indented lines as unchanged ones. */
  files: (FileDiff & { reindented?: number })[];
  related: Related;
  /** The places, as `path:line`, that there was no room for. */
  leftOut: string[];
}

/** Characters beyond the diff: some 10,000 tokens. */
export const READING_BUDGET = 40_000;

const LIMITS = { functionsShare: 0.6, outerFunctionLines: 150, typeLines: 60, filesWidened: 100, filesFollowed: 20 };
const KINDS = ['definitions', 'callers', 'tests'] as const;
/** A line's number, its tab and its line feed. */
const GUTTER = 6;

/** Keeps count of the lines that are shown, and of the room that is left. */
class Budget {
  readonly leftOut: string[] = [];
  private readonly shown = new Map<string, Set<number>>();
  private spent = 0;

  /** For lines that cost nothing, since the diff has them. */
  note(path: string, lines: number[]): void {
    const shown = this.shown.get(path) ?? new Set();
    this.shown.set(path, shown);
    for (const line of lines) shown.add(line);
  }

  /** The excerpt without the lines at its ends that are shown already. */
  trim({ file, start, end }: Excerpt): Excerpt {
    const shown = this.shown.get(file.path);
    let [from, until] = [start, end];
    while (from < until && shown?.has(from)) from++;
    while (from < until && shown?.has(until - 1)) until--;
    return { file, start: from, end: until };
  }

  /** Whether the excerpt has something new, and keeps the total within `limit`. If so, it counts as shown. */
  take({ file, start, end }: Excerpt, limit: number): boolean {
    const all = Array.from({ length: end - start }, (_, at) => start + at);
    const unseen = all.filter((line) => !this.shown.get(file.path)?.has(line));
    if (unseen.length === 0) return false;
    const cost = all.reduce((sum, line) => sum + (file.lines[line]?.length ?? 0) + GUTTER, file.path.length);
    if (this.spent + cost > limit) {
      this.leftOut.push(`${file.path}:${start + 1}`);
      return false;
    }
    this.spent += cost;
    this.note(file.path, unseen);
    return true;
  }
}

function changesIn(file: SourceFile, lines: DiffLine[]): Changed {
  const edited = lines.filter(({ kind, text }) => kind !== 'context' && text.trim() !== '');
  const removed = definitionsOf(edited.filter(({ kind }) => kind === 'removed').map(({ text }) => text));
  const functions = edited.flatMap(({ kind, newLine }) => {
    // A removed line has the number of the line after it, which may be past the end of its function.
    const places = kind === 'removed' ? [newLine - 2, newLine - 1] : [newLine - 1];
    const around = places.flatMap((at) => definitionAround(file.definitions, at, LIMITS.outerFunctionLines) ?? []);
    return around.find(({ isType }) => !isType) ?? around[0] ?? [];
  });
  return {
    file,
    functions: [...new Set(functions)],
    edited: edited.map(({ text }) => text),
    removedNames: removed.map(({ name }) => name).filter((name) => !file.definitions.some((one) => one.name === name)),
  };
}

function widen(diff: FileDiff, file: SourceFile, budget: Budget, limit: number) {
  const whole = wholeDiff(diff, file.lines);
  const lines = ignoreReindenting(diff.path, whole);
  const changed = changesIn(file, lines);
  const shown = hunksOf(lines, []).flatMap((hunk) => hunk.lines.filter(({ kind }) => kind !== 'removed'));
  budget.note(
    file.path,
    shown.map(({ newLine }) => newLine - 1),
  );
  const spans: Span[] = changed.functions
    .filter(({ isType, start, end }) => !isType || end - start <= LIMITS.typeLines)
    .filter(({ start, end }) => budget.take({ file, start, end }, limit));
  return { changed, diff: { ...diff, hunks: hunksOf(lines, spans), reindented: whole.length - lines.length } };
}

/** Gathers what a reviewer of `paths` would fetch first, in at most `limit` characters beyond their diff. */
export async function readAround(
  code: Pick<Code, 'mirror' | 'tree' | 'files'>,
  paths: string[],
  redact: (text: string) => string,
  limit = READING_BUDGET,
): Promise<Reading> {
  const sources = new SourceFiles(code, redact);
  const budget = new Budget();
  const files: Reading['files'] = [];
  const changes: Changed[] = [];
  // The product comes first to the budget.
  const diffs = code.files.filter(({ path }) => paths.includes(path));
  const ordered = diffs.toSorted((a, b) => Number(isTestPath(a.path)) - Number(isTestPath(b.path)));
  for (const [index, diff] of ordered.entries()) {
    const gone = diff.status === 'deleted';
    const file = gone || diff.binary || index >= LIMITS.filesWidened ? null : await sources.read(diff.path);
    const widened = file && widen(diff, file, budget, limit * LIMITS.functionsShare);
    files[diffs.indexOf(diff)] = widened?.diff ?? diff;
    if (widened) changes.push(widened.changed);
    else if (gone) changes.push(changesIn({ path: diff.path, lines: [], definitions: [] }, wholeDiff(diff, [])));
  }

  const followed = changes.filter(({ file: { path } }) => isCodePath(path) && !isTestPath(path));
  const found: Related[] = [];
  for (const changed of followed.slice(0, LIMITS.filesFollowed)) found.push(await findRelated(sources, changed));
  const byKind = KINDS.map((kind) => inTurns(found.map((one) => one[kind])).map((excerpt) => ({ kind, excerpt })));
  const related: Related = { definitions: [], callers: [], tests: [] };
  for (const { kind, excerpt } of inTurns(byKind)) {
    const unseen = budget.trim(excerpt);
    if (budget.take(unseen, limit)) related[kind].push(unseen);
  }
  return { files, related, leftOut: [...new Set(budget.leftOut)] };
}
