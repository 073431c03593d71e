import { type CommitAuthor, parseAuthor } from '../../domain/commit-author.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import type { Forge } from './forge.ts';

/** The project's choice, else the token's account. Undefined if the forge names none: the push will report a bad token. */
export async function commitAuthorOf(
  { commitAuthor }: Pick<Project, 'commitAuthor'>,
  connect: () => Promise<Forge>,
): Promise<CommitAuthor | undefined> {
  if (commitAuthor) return parseAuthor(commitAuthor);
  try {
    return await (await connect()).commitAuthor?.();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}
