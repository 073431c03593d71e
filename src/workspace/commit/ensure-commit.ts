import type { CommitAuthor } from '../../domain/commit-author.ts';
import { UsageError } from '../../domain/errors.ts';
import { firstLine } from '../../domain/text.ts';
import { COMMITTER } from '../git/git.ts';
import type { Mirror } from '../git/mirror.ts';
import { applyPatch } from '../git/trees.ts';

export interface FixCommit {
  base: string;
  diff: string;
  message: string;
  /** ISO 8601. It is part of the commit's id, so every try must give the same one. */
  date: string;
  author?: CommitAuthor;
  /** Makes it a merge of `base` into this commit. */
  mergeInto?: string;
  signOff?: boolean;
  /** Gives the signature of a commit's text. */
  sign?(payload: string, committerEmail: string): Promise<string>;
}

/**
 * The committer is named warroom, whoever the author is: that is how its commits are kept from a set-up's secrets.
 * A forge looks a signature's key up by the committer's address, so a signed commit has the author's there.
 */
function committerOf({ author = COMMITTER, sign }: Pick<FixCommit, 'author' | 'sign'>): CommitAuthor {
  return sign ? { name: COMMITTER.name, email: author.email } : COMMITTER;
}

/** The variables that make git's commits the same on any machine. */
export function commitEnvironment(fix: Pick<FixCommit, 'date' | 'author' | 'sign'>): Record<string, string> {
  const when = `@${Math.floor(Date.parse(fix.date) / 1000)} +0000`;
  const roles = { AUTHOR: fix.author ?? COMMITTER, COMMITTER: committerOf(fix) };
  return Object.fromEntries(
    Object.entries(roles).flatMap(([role, { name, email }]) => [
      [`GIT_${role}_NAME`, name],
      [`GIT_${role}_EMAIL`, email],
      [`GIT_${role}_DATE`, when],
    ]),
  );
}

export async function commitMessage(
  mirror: Mirror,
  { message, signOff, author = COMMITTER }: FixCommit,
): Promise<string> {
  if (!signOff) return message;
  const trailer = `Signed-off-by: ${author.name} <${author.email}>`;
  return mirror.text(['interpret-trailers', '--no-divider', '--trailer', trailer], { input: message });
}

/** Puts the fix's commit in the mirror and returns its id, which is the same on any worker. It runs no hook. */
export async function ensureCommit(mirror: Mirror, fix: FixCommit): Promise<string> {
  const { base, diff, mergeInto } = fix;
  const applied = await applyPatch(mirror, base, diff);
  if (!applied.ok) throw new UsageError(`The fix does not apply (${firstLine(applied.reason)}): mend its diff.`);
  const parents = [...(mergeInto ? ['-p', mergeInto] : []), '-p', base];
  const commit = await mirror.value(['commit-tree', ...parents, applied.tree], {
    input: await commitMessage(mirror, fix),
    env: commitEnvironment(fix),
  });
  if (!fix.sign) return commit;

  const payload = await mirror.text(['cat-file', 'commit', commit]);
  const signature = await fix.sign(payload, committerOf(fix).email);
  const header = `\ngpgsig ${signature.trimEnd().replaceAll('\n', '\n ')}\n\n`;
  return mirror.value(['hash-object', '-t', 'commit', '-w', '--stdin'], {
    input: payload.replace('\n\n', () => header),
  });
}
