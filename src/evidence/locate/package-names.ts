import type { Mirror, TreeEntry } from '../../workspace/git/mirror.ts';

const MANIFESTS = new Map([
  ['package.json', /"name"\s*:\s*"([^"]+)"/],
  ['go.mod', /^module +(\S+)/m],
  ['Cargo.toml', /^name *= *"([^"]+)"/m],
  ['mix.exs', /\bapp: +:(\w+)/],
]);

/** The names under which the repository is installed elsewhere, by the manifests at its root. */
export async function packageNames(mirror: Mirror, entries: TreeEntry[]): Promise<string[]> {
  const names: string[] = [];
  for (const { path, blob } of entries) {
    const pattern = MANIFESTS.get(path);
    const name = pattern
      ? pattern.exec((await mirror.try(['cat-file', 'blob', blob])).stdout.toString())?.[1]
      : /^([^/]+)\.gemspec$/.exec(path)?.[1];
    if (name) names.push(name);
  }
  return names;
}
