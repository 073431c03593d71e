import { messageOf, WarroomError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { isQuestion } from '../../domain/reporter-question.ts';
import { plural, truncate } from '../../domain/text.ts';
import type { Thread } from '../../domain/thread.ts';
import type { TicketComment } from '../../domain/ticket.ts';
import type { IncidentServices } from '../context.ts';
import { readAttachments } from './attachments.ts';
import { byImportance, chooseComments } from './comments.ts';

const QUESTION_CHARACTERS = 5000;

export interface ReadThread {
  thread: Thread;
  /** All of them, as the tracker has them. */
  comments: TicketComment[];
}

/** A tracker that fails costs the thread, and never the incident. */
export async function readThread(
  services: IncidentServices,
  { id, project, ticket }: { id: string; project: Project; ticket: string },
): Promise<ReadThread> {
  const { projects, redact } = services;
  const failures: string[] = [];
  const without = (what: string) => (error: unknown) => {
    if (!(error instanceof WarroomError)) throw error;
    failures.push(`Left out the ${what}, which could not be listed. ${redact(messageOf(error))}`);
    return [];
  };
  const tracker = projects.tracker(project, ticket);
  const all = await tracker.then((one) => one.comments(ticket)).catch(without('comments'));
  const { comments, leftOut } = chooseComments(all, redact);

  // As they were written: cutting or redacting a comment may break its links.
  const ranked = byImportance(all.filter((comment) => comments.some((chosen) => chosen.id === comment.id)));
  const listed = await tracker.then((one) => one.attachments(ticket, ranked)).catch(without('attachments'));
  const rankOf = (comment: string | null): number => ranked.findIndex((other) => other.id === comment);
  const attachments = listed.toSorted((a, b) => rankOf(a.comment) - rankOf(b.comment));
  const files = await readAttachments(services, id, attachments);

  const question = all.find(isQuestion)?.body;
  const thread = {
    ...files,
    comments: comments
      .filter(({ body }) => body)
      .map(({ author, at, body }) => ({ author: author.name, at, text: body })),
    question: question && truncate(redact(question), QUESTION_CHARACTERS),
    leftOut: [...failures, ...leftOut, ...files.leftOut],
  };
  return { thread, comments: all };
}

/** For the timeline. Empty if the ticket has only its own text. */
export function describeThread({ comments, logs, screenshots, leftOut }: Thread): string[] {
  const counts = Object.entries({ comment: comments, log: logs, screenshot: screenshots })
    .filter(([, items]) => items.length > 0)
    .map(([noun, items]) => plural(items.length, noun));
  return [...(counts.length > 0 ? [`Read the ticket's thread: ${counts.join(', ')}.`] : []), ...leftOut];
}
