import { z } from 'zod';

const partsOf = (path: string): string[] => path.split('/').filter((part) => part !== '' && part !== '.');

/** Comes out with no `./` and no slash at its end, and empty for the root. */
export const dirSchema = z
  .string()
  .trim()
  .refine(
    (dir) => !/^[/~]|[\\\0]/.test(dir) && !partsOf(dir).some((part) => /^\.(\.|git)$/i.test(part)),
    'give a folder of the repository by its path from the root, such as apps/cart',
  )
  .overwrite((dir) => partsOf(dir).join('/'));

/** Whether `path` is `dir` or lies under it. Both are from the repository's root. */
export function isInDir(path: string, dir = ''): boolean {
  return dir === '' || `${path}/`.startsWith(`${dir}/`);
}

/** How a command that runs in `dir` spells a path from the repository's root. */
export function seenFromDir(path: string, dir = ''): string {
  const [from, to] = [partsOf(dir), partsOf(path)];
  const differs = from.findIndex((part, index) => part !== to[index]);
  const shared = differs < 0 ? from.length : differs;
  return [...from.slice(shared).map(() => '..'), ...to.slice(shared)].join('/') || '.';
}

/** Where commands run, for a person or an agent who writes one. */
export function whereCommandsRun(dir = ''): string {
  return dir === '' ? "at the repository's root" : `in the folder ${dir}`;
}
