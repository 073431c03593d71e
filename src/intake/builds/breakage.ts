import type { Breakage, Build } from '../../domain/build.ts';

/** A pipeline's builds since it was last green. */
export interface RedStreak {
  first: Build;
  latest: Build;
  /** Null if no green build is known, or it ran the same commit. */
  good: string | null;
  marks: string[];
}

/** Null if the newest of one pipeline's `builds` passed. */
export function redStreakOf(builds: Build[]): RedStreak | null {
  const newestFirst = builds.toSorted((a, b) => b.id - a.id);
  const green = newestFirst.find(({ passed }) => passed);
  const reds = green ? newestFirst.slice(0, newestFirst.indexOf(green)) : newestFirst;
  const [latest] = reds;
  if (!latest) return null;
  const first = reds.at(-1) ?? latest;
  const marks = [`red ${first.commit}`];
  if (green) marks.unshift(`green ${green.commit}`);
  return { first, latest, good: green && green.commit !== latest.commit ? green.commit : null, marks };
}

export function isOver({ red }: Breakage): boolean {
  return Object.keys(red).length === 0;
}

/** Whether `pipeline` has passed since it was red. An older green build shows nothing, as while a red one runs again. */
export function hasRecovered({ red }: Breakage, pipeline: string, builds: Build[]): boolean {
  const since = red[pipeline];
  return since !== undefined && builds.some(({ id, passed }) => passed && id >= since);
}

/** Pipelines that went red together share a commit. One that has long been red hides no other's breakage. */
export function breakageOf({ latest, marks }: RedStreak, open: Breakage[]): Breakage | undefined {
  return (
    open.find(({ red }) => latest.pipeline in red) ??
    open.find((breakage) => marks.some((mark) => breakage.marks.includes(mark)))
  );
}

export function joined(breakage: Breakage, { latest, marks }: RedStreak): Breakage {
  return {
    ...breakage,
    red: { ...breakage.red, [latest.pipeline]: Math.max(latest.id, breakage.red[latest.pipeline] ?? 0) },
    marks: [...new Set([...marks, ...breakage.marks])],
  };
}
