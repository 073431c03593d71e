import { defuseQuickActions, defuseReferences, fence } from '../../render/markdown.ts';
import { splitFences } from '../../text/fences.ts';
import { markerComment } from './forge.ts';
import type { OwnComment } from './review-host.ts';

const CODE_SPAN = /((?<!`)(`+)(?!`).+?(?<!`)\2(?!`))/;

/** `body` with a hidden last line by which we know it again. */
export function marked(body: string, key: string): string {
  return `${body.trimEnd()}\n\n${markerComment(key)}`;
}

/** Only the last line counts, since the text above it may quote a marker from the code under review. */
export function findMarked(comments: OwnComment[], kind: OwnComment['kind'], key: string): OwnComment | undefined {
  return comments.find((comment) => comment.kind === kind && comment.body.trimEnd().endsWith(markerComment(key)));
}

function defuseLine(line: string): string {
  // `split` yields the words, a span, that span's opening backticks, and so on.
  const parts = line.split(CODE_SPAN).map((part, index) => [defuseReferences(part), part, ''][index % 3]);
  return defuseQuickActions(parts.join(''));
}

/** Finished Markdown with its layout kept and its fences closed, but with no mention, reference or quick action. */
export function defuseMarkdown(markdown: string): string {
  return splitFences(markdown.replace(/\r\n?/g, '\n'))
    .map((block) =>
      block.kind === 'fence' ? fence(block.lines.join('\n'), /^\w*/.exec(block.info)?.[0]) : defuseLine(block.text),
    )
    .join('\n');
}
