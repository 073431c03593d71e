import { stripVTControlCharacters } from 'node:util';

// No frame is longer, and the limit bounds what a pattern can spend on one line.
const MAX_LINE = 600;
const JSON_VALUE = /(?<=": ?)"[^"\\]*(?:\\.[^"\\]*)*"/g;
// Markdown's quote marks, Docker Compose's service name, and a timestamp as kubectl and CI logs print it.
const PREFIX = /^[\s>]*(?:[\w.-]+ +\| )?(?:\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+) )?/;

function unescaped(value: string): string[] {
  try {
    return String(JSON.parse(value)).split(/\r?\n/);
  } catch {
    return [];
  }
}

/** A JSON log holds a whole trace in one string. */
function unfolded(line: string): string[] {
  const folded = line.includes('\\n') ? (line.match(JSON_VALUE) ?? []).filter((value) => value.includes('\\n')) : [];
  return folded.length > 0 ? folded.flatMap(unescaped) : [line];
}

/** The lines of `text` as the runtime printed them: trimmed, and without what terminals, logs and tickets add. */
export function plainLines(text: string): string[] {
  return text
    .split(/\r\n?|\n/)
    .flatMap(unfolded)
    .map((line) => stripVTControlCharacters(line.slice(0, MAX_LINE)).replace(PREFIX, '').trim());
}
