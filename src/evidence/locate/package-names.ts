import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import type { Mirror, TreeEntry } from '../../workspace/git/mirror.ts';

const MANIFESTS = gather(({ packageName }) => packageName);

/** The names under which the repository is installed elsewhere, by the manifests at its root. */
export async function packageNames(mirror: Mirror, entries: TreeEntry[]): Promise<string[]> {
  const names: string[] = [];
  for (const { path, blob } of entries) {
    const known = MANIFESTS.find(({ manifest }) => manifest.test(path));
    const name = known?.name
      ? known.name.exec((await mirror.try(['cat-file', 'blob', blob])).stdout.toString())?.[1]
      : known?.manifest.exec(path)?.[1];
    if (name) names.push(name);
  }
  return names;
}
