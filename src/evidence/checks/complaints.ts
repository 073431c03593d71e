import { plainLines, withoutTimestamp } from '../../workspace/ecosystems/suite/streams.ts';

/** What a check objects to. `key` stays the same when the code around it moves. */
export interface Complaint {
  key: string;
  text: string;
}

const FILE = /(?:^|[\s'"(])[\w@./\\[\]-]*[\w\]]\.[a-z]\w{0,9}(?=[:(]\d|[\s:'",)]|$)/i;
const PLACE = /[\w\]]\.[a-z]\w{0,9}(?::\d+|\(\d+,\d+\))/i;
const BELOW_FILE = /(?:^|\s)\d+:\d+:? +\S|^ *\d+ \| +(?:ERROR|WARNING)/;
const LABEL = /^\s*(?:error|warning|[A-Z]{1,4}\d{3,4})\b/i;
/** Quoted source, a diff or a trace: they change with lines that nobody complains of. */
const QUOTE = /^\s*(?:>? ?\d* *[|│┃]|[+-](?![-+]*> )|@@|at |= (?:note|help))|^\s*>? ?\d+ +\d* *[│┃]/;
/** What launchers say around a tool's output, and the tool's own progress and totals. */
const NOISE =
  /^\s*[>$] |\b(?:error|ERR!) (?:A complete log|Lifecycle|command|code|path|location|workspace)\b|\/\S+\.log$|\bELIFECYCLE\b|^\s*(?:Checking|Compiling) /;
const TOTAL = /\b(\d+) (?:previous )?(?:errors?|problems?|warnings?|issues?|offenses?|files?)\b/i;
const ERROR_TOTAL = /\b(\d+) (?:errors?|problems?|issues?|offenses?)\b/gi;

function keyOf(text: string): string {
  return text
    .replace(/\b\d+(?:\.\d+)?(?:m?s)?\b/g, '#')
    .replace(/[\s━─]+/g, ' ')
    .trim();
}

/** The lines that name a file, a place or an error. Output with none is taken line by line. */
export function complaintsIn(output: string): Complaint[] {
  const lines = plainLines(output)
    .map(withoutTimestamp)
    .filter((line) => line.trim() !== '' && !NOISE.test(line) && (PLACE.test(line) || !TOTAL.test(line)));
  const texts: string[] = [];
  let file = '';
  for (const line of lines.filter((one) => BELOW_FILE.test(one) || !QUOTE.test(one))) {
    // Some tools name a file once, above its complaints.
    if (BELOW_FILE.test(line) && !PLACE.test(line)) texts.push(`${file} ${line.trim()}`);
    else if (PLACE.test(line) || LABEL.test(line)) texts.push(line);
    else if (FILE.test(line) && !/^\s{2}|[;{}=]/.test(line)) {
      file = line.trim();
      texts.push(line);
    }
  }
  return (texts.length > 0 ? texts : lines).map((text) => ({
    key: keyOf(text),
    text: text
      .trim()
      .replace(/[ ━─]+/g, ' ')
      .trim(),
  }));
}

/** The most errors that the tool itself counts. Some print only the first few. */
export function errorsCounted(output: string): number {
  const totals = plainLines(output).filter((line) => !PLACE.test(line) && !QUOTE.test(line));
  return [...totals.join('\n').matchAll(ERROR_TOTAL)].reduce((most, [, count]) => Math.max(most, Number(count)), 0);
}

/** Those of `after` that `before` lacks. A file that the fix renames takes its old complaints along. */
export function newComplaints(before: Complaint[], after: Complaint[], renames: [string, string][] = []): string[] {
  const left = new Map<string, number>();
  for (const { key } of before) {
    const moved = renames.reduce((text, [from, to]) => text.replaceAll(keyOf(from), () => keyOf(to)), key);
    left.set(moved, (left.get(moved) ?? 0) + 1);
  }
  return after.flatMap(({ key, text }) => {
    const known = left.get(key) ?? 0;
    left.set(key, known - 1);
    return known > 0 ? [] : [text];
  });
}
