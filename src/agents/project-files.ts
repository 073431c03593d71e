import type { Mirror } from '../git/mirror.ts';
import type { SourceFile } from './layers.ts';

/** A repository's own agents and skills. Read them from the base, so that no change picks the agents that judge it. */
export async function projectAgentFiles(mirror: Mirror, base: string): Promise<SourceFile[]> {
  const paths = (await mirror.entries(base))
    .map(({ path }) => path)
    .filter((path) => /^\.warroom\/.*\.md$/s.test(path));
  return Promise.all(paths.map(async (path) => ({ path, text: String(await mirror.readFile(base, path)) })));
}
