import { MAX_ARTIFACT_CHARACTERS, MAX_TOOL_RESULT_CHARACTERS } from '../../domain/limits.ts';
import { excerpt } from '../../domain/text.ts';
import type { Artifacts } from './tool.ts';

/** What fits in a result beside a note on how to go on. */
export const PAGE_SIZE = MAX_TOOL_RESULT_CHARACTERS - 500;

const TAIL_SIZE = 3000;

/** Keeps both ends of a long result, since a command's verdict comes last, and saves the whole as an artifact. */
export async function bound(output: string, artifacts: Artifacts): Promise<string> {
  if (output.length <= MAX_TOOL_RESULT_CHARACTERS) return output;
  const text = excerpt(output, MAX_ARTIFACT_CHARACTERS);
  const id = await artifacts.save(text);
  const headEnd = cutAt(text, PAGE_SIZE - TAIL_SIZE);
  const tailStart = cutAt(text, text.length - TAIL_SIZE + 500);
  const note = `[${tailStart - headEnd} of ${text.length} characters are left out here. ${readOn(id, headEnd)}]`;
  return `${text.slice(0, headEnd)}\n${note}\n${text.slice(tailStart)}`;
}

export function pageOf(text: string, id: string, offset: number): string {
  const end = cutAt(text, offset + PAGE_SIZE);
  const note = end < text.length ? `${text.length - end} characters remain. ${readOn(id, end)}` : 'End of artifact.';
  return `${text.slice(offset, end)}\n[${note}]`;
}

function readOn(id: string, offset: number): string {
  return `To read on, call read_artifact with ${JSON.stringify({ id, offset })}.`;
}

/** At most 500 characters before `limit`: after a line end if there is one, and never inside a surrogate pair. */
function cutAt(text: string, limit: number): number {
  if (limit >= text.length) return text.length;
  const lineStart = text.lastIndexOf('\n', limit - 1) + 1;
  if (lineStart > limit - 500) return lineStart;
  return /[\uDC00-\uDFFF]/.test(text.charAt(limit)) ? limit - 1 : limit;
}
