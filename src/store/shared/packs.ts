import { MAX_SHARED_COMMITS_BYTES } from '../../domain/limits.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';

/** What `commit` needs beyond `common`, in base64. Null if that is too much to store. */
export async function packCommit(mirror: Mirror, commit: string, common: string | null): Promise<string | null> {
  const revisions = [commit, ...(common ? [`^${common}`] : [])];
  const bytes = Number(await mirror.value(['rev-list', '--objects', '--disk-usage', ...revisions]));
  if (bytes > MAX_SHARED_COMMITS_BYTES) return null;
  const input = `${revisions.join('\n')}\n`;
  return (await mirror.bytes(['pack-objects', '--quiet', '--revs', '--stdout'], { input })).toString('base64');
}

export async function unpackCommit(mirror: Mirror, pack: string): Promise<void> {
  await mirror.bytes(['index-pack', '--stdin'], { input: Buffer.from(pack, 'base64') });
}
