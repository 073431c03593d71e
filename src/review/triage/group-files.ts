import { posix } from 'node:path';
import { total } from '../../domain/budget.ts';

export interface Weighed {
  path: string;
  /** Characters that it takes to show. */
  size: number;
}

const SCAFFOLD = /(^|\/)(src|lib|app|main|tests?|specs?|__tests__)(?=\/)/g;
const TEST_AFFIX = /^test[_-]|[._-](test|spec)s?$|Tests?$/;
const MAX_BATCH = 10;

/** Sorts a file beside its folder's others, and a test beside what it tests. */
function familyKey(path: string): string {
  const { dir, name } = posix.parse(path.replace(SCAFFOLD, '').replace(/^\//, ''));
  return `${dir}\0${name.replace(TEST_AFFIX, '')}`;
}

/** The families of a file and its tests, with related families next to each other. */
function families<F extends Weighed>(files: F[]): F[][] {
  const byKin = new Map<string, F[]>();
  for (const file of files) {
    const kin = familyKey(file.path);
    byKin.set(kin, [...(byKin.get(kin) ?? []), file]);
  }
  return [...byKin].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, family]) => family);
}

export function sizeOf(files: Weighed[]): number {
  return total(files, ({ size }) => size);
}

/** `count` groups of related files and of like size; fewer only where there are fewer families. */
export function groupFiles<F extends Weighed>(files: F[], count: number): F[][] {
  const waiting = families(files);
  const groups: F[][] = [];
  let left = sizeOf(files);
  while (waiting.length > 0) {
    const open = count - groups.length;
    const group = waiting.shift() ?? [];
    let size = sizeOf(group);
    for (let next = waiting[0]; next && waiting.length >= open; next = waiting[0]) {
      if (open > 1 && size + sizeOf(next) / 2 > left / open) break;
      group.push(...(waiting.shift() ?? []));
      size += sizeOf(next);
    }
    groups.push(group);
    left -= size;
  }
  return groups;
}

/** Batches of 5 to 10 related files. One that is over `room` is halved until it fits. */
export function batchFiles<F extends Weighed>(files: F[], room: number): F[][] {
  const split = (some: F[], parts: number): F[][] =>
    Array.from({ length: parts }, (_, index) =>
      some.slice(Math.floor((index * some.length) / parts), Math.floor(((index + 1) * some.length) / parts)),
    );
  const fit = (batch: F[]): F[][] =>
    batch.length > 1 && sizeOf(batch) > room ? split(batch, 2).flatMap(fit) : [batch];
  return split(families(files).flat(), Math.ceil(files.length / MAX_BATCH)).flatMap(fit);
}
