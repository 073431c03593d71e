import { plural } from '../domain/text.ts';
import type { Thread } from '../domain/thread.ts';
import { bullets, code, folded, inline, paragraphs, quote, titled } from './markdown.ts';

/** The names of the files that were read, and what was left out. */
export function attachmentLines({ logs, screenshots, leftOut }: Thread): string[] {
  return [
    ...logs.map(({ name }) => `Attached log: ${code(name)}`),
    ...screenshots.map(({ name }) => `Attached screenshot: ${code(name)}`),
    ...leftOut.map(inline),
  ];
}

/** A ticket's comments and files, for the incident's document. */
export function renderThread(thread: Thread | undefined): string {
  if (!thread) return '';
  const comments = thread.comments.map(({ author, at, text }) =>
    titled(`${inline(author)}, ${at.slice(0, 10)}:`, quote(text)),
  );
  return paragraphs(
    folded(`${plural(comments.length, 'comment')} on the ticket`, paragraphs(...comments)),
    bullets(attachmentLines(thread)),
  );
}
