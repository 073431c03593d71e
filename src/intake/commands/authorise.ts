import { UsageError } from '../../domain/errors.ts';
import { type CommentCommand, parseCommentCommand } from '../../text/comment-command.ts';

/** A forge or a tracker. */
export interface Access {
  mayWrite(account: string): Promise<boolean>;
}

export type Authorisation = { command: CommentCommand } | { refused: string };

/**
 * The command in a comment, if the service says that its author has write access. It needs no store and no daemon.
 * A service that will not say is a refusal. One that is out of reach throws, so that the caller can ask again.
 */
export async function authoriseCommand(
  service: Access,
  { account, body }: { account: string; body: string },
): Promise<Authorisation> {
  const command = parseCommentCommand(body);
  if (!command) return { refused: 'The comment holds no command.' };
  try {
    return account && (await service.mayWrite(account))
      ? { command }
      : { refused: 'Its author has no write access, or the token may not ask.' };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { refused: `Its author's access could not be read. ${error.message}` };
  }
}
