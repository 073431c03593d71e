import { type Alignment, splitHunk } from './align.ts';
import { mergeLine, type Splice } from './hunks.ts';
import { type Block, blockAt, restyle } from './layout.ts';

/** Where a passage of an old file is in one of today's. `pairs` go from the old file's line numbers to today's. */
export interface PassageLocation extends Alignment {
  path: string;
  lines: string[];
}

/** Lines of the old file, restyled as the nearest line that survives has been. */
function restyled(old: string[], at: number, items: string[], { pairs, lines }: PassageLocation): string[] {
  const [nearest] = [...pairs]
    .filter(([from]) => old[from]?.trim())
    .sort(([a], [b]) => Math.abs(a - at) - Math.abs(b - at));
  return nearest ? restyle(items, old[nearest[0]] ?? '', lines[nearest[1]] ?? '') : items;
}

/** The place in today's file that corresponds to the gap before old line `at`. */
function gapBefore(at: number, { pairs }: PassageLocation): number {
  const before = [...pairs].findLast(([from]) => from < at);
  const after = [...pairs].find(([from]) => from >= at);
  if (before && (!after || at - 1 - before[0] <= after[0] - at)) return before[1] + 1;
  return after?.[1] ?? 0;
}

/** Makes `hunk` of `old` line by line at the location, keeping what later commits did to those lines and between them. */
export function mergeHunk(old: string[], hunk: Splice, location: PassageLocation): Splice[] {
  return splitHunk(old, hunk).flatMap(({ start, end, items }): Splice[] => {
    const wanted = restyled(old, start, items, location);
    const now = start < end ? location.pairs.get(start) : undefined;
    if (now === undefined) {
      const gap = gapBefore(start, location);
      return items.length > 0 ? [{ start: gap, end: gap, items: wanted }] : [];
    }
    const [base = ''] = restyled(old, start, old.slice(start, end), location);
    return [
      { start: now, end: now + 1, items: wanted.map((line) => mergeLine(base, location.lines[now] ?? '', line)) },
    ];
  });
}

/** Replaces all that now stands between the hunk's surviving neighbours with the code as it was between them. */
export function restoreHunk(old: string[], hunk: Splice, location: PassageLocation): Splice[] {
  const pairs = [...location.pairs];
  const inside = pairs.filter(([from]) => from >= hunk.start && from < hunk.end).map(([, to]) => to);
  const before = pairs.findLast(([from]) => from < hunk.start);
  const after = pairs.find(([from]) => from >= hunk.end);
  const start = before ? before[1] + 1 : (inside[0] ?? after?.[1] ?? 0);
  const end = after ? after[1] : (inside.at(-1) ?? start - 1) + 1;
  const items = [
    ...old.slice(before ? before[0] + 1 : hunk.start, hunk.start),
    ...hunk.items,
    ...old.slice(hunk.end, after ? after[0] : hunk.end),
  ];
  return [{ start, end, items: restyled(old, hunk.start, items, location) }];
}

/** Replaces today's version of a block, such as a function, with the one in `old`. */
export function restoreBlock(old: string[], { start, end }: Block, location: PassageLocation): Splice[] {
  const header = location.pairs.get(start);
  if (header === undefined) return [];
  return [{ ...blockAt(location.lines, header), items: restyled(old, start, old.slice(start, end), location) }];
}
