import { stripVTControlCharacters } from 'node:util';

// Bounds what a pattern can spend on one line. Of a longer frame, such as a C++ template's, the middle is left out.
const MAX_LINE = 600;
const JSON_VALUE = /(?<=": ?)"[^"\\]*(?:\\.[^"\\]*)*"/g;
const PREFIXES = [
  // Markdown's quote marks.
  /[\s>]*/,
  // Docker Compose's service, and kubectl's pod.
  /(?:[\w.-]+ +\| |\[pod\/\S+\] )?/,
  // A timestamp as kubectl, CI logs and syslog print it, then the process as syslog and Heroku do.
  /(?:\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+) |[A-Z][a-z]{2} [ \d]\d [\d:]{8} \S+ )?/,
  /(?:[\w.-]+\[[\w.]+\]: )?/,
  // The bars of an exception group or a box.
  /[\s|│]*/,
];
const PREFIX = new RegExp(`^${PREFIXES.map(({ source }) => source).join('')}`);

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

function shortened(line: string): string {
  return line.length > MAX_LINE ? line.slice(0, MAX_LINE / 2) + line.slice(-MAX_LINE / 2) : line;
}

/** The lines of `text` as the runtime printed them: trimmed, and without what terminals, logs and tickets add. */
export function plainLines(text: string): string[] {
  return text
    .split(/\r\n?|\n/)
    .flatMap(unfolded)
    .map((line) => stripVTControlCharacters(shortened(line)).replace(PREFIX, '').replace(/│$/, '').trim());
}
