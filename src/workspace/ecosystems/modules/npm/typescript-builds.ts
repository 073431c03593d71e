import { basename, join } from 'node:path';
import { beside, listFolder } from '../../build-folders.ts';
import type { BuildRules, BuiltTree } from '../../ecosystem.ts';

const RECORD = '.tsbuildinfo';

/** tsc trusts its record without looking for what it emitted, so the two stay or go together. */
async function outputsAt(path: string, untracked: string[], { root, has, read }: BuiltTree): Promise<string[]> {
  if (path.endsWith('/')) {
    if (!has(beside(path, 'tsconfig.json'))) return [];
    return (await listFolder(join(root, path))).files.some((name) => name.endsWith(RECORD)) ? [path] : [];
  }
  const config = beside(path, `${basename(path, RECORD)}.json`);
  if (!path.endsWith(RECORD) || !has(config)) return [];
  const text = await read(config);
  if (/"noEmit"\s*:\s*true/.test(text)) return [path];
  const outDir = /"outDir"\s*:\s*"([^"]+)"/.exec(text)?.[1];
  const folder = outDir && !text.includes('"declarationDir"') && beside(path, `${outDir}/`);
  return folder && untracked.includes(folder) ? [path, folder] : [];
}

export const typescriptBuilds: BuildRules = {
  async outputs(untracked, tree) {
    return [...new Set((await Promise.all(untracked.map((path) => outputsAt(path, untracked, tree)))).flat())];
  },
  // tsc leaves what it made of a deleted source.
  spoiledBy: ({ path, removed }) => removed || /^(tsconfig.*|package)\.json$/.test(basename(path)),
};
