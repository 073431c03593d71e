import type { Mirror, TreeEntry } from '../../workspace/git/mirror.ts';
import type { DigestCache } from './digest-cache.ts';
import { readDigests } from './read-digests.ts';
import { wordsOf } from './words.ts';

const TEMPLATE = /^(?:\.(?:github|gitlab|gitea|forgejo)\/|docs\/)?issue_templates?(?:\/[^/]+|\.\w+)$/i;
// Fewer words in a row may be the reporter's own.
const SHORTEST_LINE = 3;
const MAX_WORDS = 20_000;

/** Tells whether a line of a report stands word for word in one of the repository's issue templates. */
export async function readTemplates(
  mirror: Mirror,
  entries: TreeEntry[],
  cache: DigestCache,
): Promise<(line: string) => boolean> {
  const blobs = entries.filter(({ path }) => TEMPLATE.test(path)).map(({ blob }) => blob);
  let known = '';
  for await (const [, { words }] of readDigests(mirror, blobs, cache)) known += `,${words.slice(0, MAX_WORDS).join()},`;
  return (line) => {
    const words = wordsOf(line.replace(/^[-*] \[[xX]\]/, ''));
    return words.length >= SHORTEST_LINE && known.includes(`,${words.join()},`);
  };
}
