import { decodeText } from '../files/decode-text.ts';
import type { Mirror } from '../git/mirror.ts';
import type { SourceFile } from './layers.ts';

/** A repository's own agents and skills. Read them from the base, so that no change picks the agents that judge it. */
export async function projectAgentFiles(mirror: Mirror, base: string): Promise<SourceFile[]> {
  const paths = (await mirror.entries(base))
    .map(({ path }) => path)
    .filter((path) => /^\.warroom\/.*\.md$/s.test(path));
  const files: SourceFile[] = [];
  for (const path of paths) {
    const content = await mirror.readFile(base, path);
    if (content) files.push({ path, text: decodeText(content, path) });
  }
  return files;
}
