import { MAX_THREAD_CHARACTERS, MAX_THREAD_COMMENTS } from '../../domain/limits.ts';
import { isQuestion } from '../../domain/reporter-question.ts';
import { excerpt, plural, truncate } from '../../domain/text.ts';
import type { TicketComment } from '../../domain/ticket.ts';
import { parseCommentCommand } from '../../text/comment-command.ts';

const COMMENT_CHARACTERS = 20_000;

/** Such as "@warroom investigate". Words beside a request for work may be about the bug. */
function isOnlyCommand(body: string): boolean {
  const command = parseCommentCommand(body);
  if (!command || body.trim().includes('\n')) return false;
  return command.words === '' || command.name === 'cancel' || command.name === 'approve';
}

/** Whether a comment is somebody's word on the bug, which all who can read the ticket can read too. */
export function isEvidence({ own, restricted, body }: TicketComment): boolean {
  return !own && !restricted && !isOnlyCommand(body);
}

/** What the reporter has written since warroom's question, oldest first. Nobody else's words start a run. */
export function answersIn(comments: TicketComment[]): TicketComment[] {
  const asked = comments.findIndex(isQuestion);
  const later = asked === -1 ? [] : comments.slice(asked + 1);
  return later.filter((comment) => comment.byReporter && isEvidence(comment));
}

/** The reporter's come first, so that nobody else can crowd them out. Then the newest. */
export function byImportance(comments: TicketComment[]): TicketComment[] {
  return comments.toReversed().sort((a, b) => Number(b.byReporter ?? false) - Number(a.byReporter ?? false));
}

/** Those that fit the limits, oldest first. They are redacted before they are cut, as half a secret is not recognised. */
export function chooseComments(
  all: TicketComment[],
  redact: (text: string) => string,
): { comments: TicketComment[]; leftOut: string[] } {
  const candidates = all.filter(isEvidence);
  const chosen = new Map<string, TicketComment>();
  let room = MAX_THREAD_CHARACTERS;
  let shortened = 0;
  for (const comment of byImportance(candidates)) {
    if (chosen.size === MAX_THREAD_COMMENTS) break;
    const whole = redact(comment.body).trim();
    const body = excerpt(whole, COMMENT_CHARACTERS);
    if (body.length > room) continue;
    room -= body.length;
    if (body !== whole) shortened++;
    const author = { ...comment.author, name: truncate(redact(comment.author.name), 80) };
    chosen.set(comment.id, { ...comment, author, body });
  }
  const dropped = candidates.length - chosen.size;
  const restricted = all.filter((comment) => comment.restricted).length;
  const limit = `${MAX_THREAD_COMMENTS} comments and ${MAX_THREAD_CHARACTERS} characters`;
  const leftOut = [
    dropped > 0 && `Left out ${plural(dropped, 'comment')}: a thread is read up to ${limit}.`,
    shortened > 0 && `Left out the middle of ${plural(shortened, 'comment')} of over ${COMMENT_CHARACTERS} characters.`,
    restricted > 0 && `Left out ${plural(restricted, 'internal comment')}, since a pull request could repeat the text.`,
  ].filter((sentence) => sentence !== false);
  return { comments: candidates.flatMap(({ id }) => chosen.get(id) ?? []), leftOut };
}

/**
 * The texts in which to look for a reproduction, best first. Of the comments only the reporter's count, who could as
 * well have written it into the ticket. `isEdited`: the ticket's own text has changed since warroom's question.
 */
export function reportersTexts(
  complaint: string,
  comments: TicketComment[],
  hasModel: boolean,
  isEdited = false,
): string[] {
  const newestFirst = (some: TicketComment[]): string[] => some.map(({ body }) => body).reverse();
  const answers = newestFirst(answersIn(comments));
  const edited = isEdited ? [complaint] : [];
  // What came before the question has failed, and if it passed again the doctors would be sent home.
  if ((answers.length > 0 || isEdited) && hasModel) return [...answers, ...edited];
  const earlier = newestFirst(comments.filter((comment) => comment.byReporter && isEvidence(comment)));
  // With no model the question asks for a command, so an answer's needs no label.
  return [
    ...answers.map((answer) => `## Reproduction\n\n${answer}`),
    ...edited,
    ...earlier,
    ...(isEdited ? [] : [complaint]),
  ];
}
