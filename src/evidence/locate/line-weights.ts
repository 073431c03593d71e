import { outputPattern } from '../../workspace/ecosystems/ecosystems.ts';
import { parseFrames } from '../traces/parse-frames.ts';

/** What a line of a report is, and so how much its words say about the bug. */
type LineKind = 'written' | 'trace' | 'error-log' | 'output' | 'log' | 'checklist' | 'form' | 'environment';

/** A line counts for `most`, and all lines of its kind together for no more than `budget`, however long the paste. */
const WORTH: Record<LineKind, { most: number; budget: number }> = {
  written: { most: 1, budget: Number.POSITIVE_INFINITY },
  'error-log': { most: 1, budget: 5 },
  trace: { most: 0.5, budget: 5 },
  output: { most: 1, budget: 8 },
  log: { most: 0.1, budget: 1 },
  checklist: { most: 0.2, budget: 2 },
  form: { most: 0, budget: 0 },
  environment: { most: 0, budget: 0 },
};

const HEADING = /^(?:#{1,6} [^`]{0,60}|\*\*[^*`]{0,80}\*\*:?|(?:<details>)?<summary>.*<\/summary>)$/;
const MARKUP = /^(?:_No response_|(?:```|~~~) ?[\w+-]*|(?:<\/?(?:details|summary|p|pre|code|br|img)\b[^<>]*>\s*)+)$/;
const CHECKBOX = /^[-*] \[[ xX]\] /;

const ENVIRONMENT_HEADING = /\b(?:environment|versions?|system|platform|set-?up|information|desktop|smartphone)\b/i;
const VERSION_LINE =
  /^[-*+|├└│─┬`\s]*[\w.@/-]{1,60}(?: version)?[*`]*(?:\s*[:|][*`]*\s*|==|@|\s+)[`(^~]?(?:v?\d+\.\d[\w.+-]*|None)[`)]?(?:\s*\|| (?:=>|-) \S+|\s+\w+_\w+(?:\s+[\w-]+)?)?$/i;
const VARIABLE = /^(?:set |export |declare -x )?[A-Z_][A-Z\d_]*=/;
const NAME_AND_VALUE = /^[-*|\s]*[\w.@/*`()-][\w .@/*`()-]{0,39}(?::|\s\|)(?:\s.{0,100})?$/;
const SHORTEST_DUMP = 5;

const TIME = String.raw`\d\d:\d\d:\d\d`;
const LEVEL = 'TRACE|DEBUG|INFO|NOTICE|WARN(?:ING)?|ERROR|FATAL|CRITICAL';
const LOG_LINE = new RegExp(
  [
    String.raw`^(?:[\w.-]+ +\| )?\W{0,3}(?:\w+\W{1,3})?(?:[\d/.-]{4,10}[T\s-]+|\w{3} +\d+ )?${TIME}`,
    String.raw`^\W{0,3}(?:${LEVEL})\b[\]:|\s]`,
    String.raw`\b(?:level|severity|lvl)"?[=:] ?"?\w`,
    String.raw`"(?:GET|POST|PUT|PATCH|DELETE|HEAD) \S+ HTTP/[\d.]+" \d{3}`,
    String.raw`^(?:Compiling|Downloading|Downloaded|Collecting|Installing|Fetching|Using|Checking) \S+(?: \(?v?\d.*)?$`,
    String.raw`^(?:[✓✔√]|PASS|ok) |\.\.\. ok$`,
    outputPattern('namesTest').source,
  ].join('|'),
);
const TROUBLE = /error|\bwarn|fatal|critical|panic|exception|\bfail|" 5\d\d\b|^[EWF]\d{4} /i;
const NAMES_ERROR = /(?:Error|Exception)\b|panic/;
// IPython shows numbered lines of source around each frame.
const NUMBERED_SOURCE = /^(?:-+> ?)?\d+(?: |$)/;

const CODE = /[;{}(,:>]$|\w\(.*\)$|\w ?:?= ?\S+$| := | = |^(?:import|from|use|end|return)\b|^[@)\]]|^[\w-]+: \S+$/;
const PROMPT = /^(?:\S*[$%❯]|>>>|In \[\d+\]:) /;
const SHORTEST_OUTPUT = 4;

export function isFence(line: string): boolean {
  return /^\s*(?:```|~~~)[^`]*$/.test(line);
}

function kindOf(line: string, above: LineKind | undefined, belowFrame: boolean): LineKind {
  if (HEADING.test(line) || MARKUP.test(line)) return 'form';
  if (CHECKBOX.test(line)) return 'checklist';
  if (VERSION_LINE.test(line)) return 'environment';
  if (LOG_LINE.test(line)) return TROUBLE.test(line) ? 'error-log' : 'log';
  const isSource = belowFrame || (above === 'trace' && NUMBERED_SOURCE.test(line));
  return isSource && !NAMES_ERROR.test(line) ? 'trace' : 'written';
}

/** Marks each run of `name: value` lines that is about the reporter's machine. One about the product's data stays. */
function markDumps(lines: string[], kinds: LineKind[]): void {
  const isEntry = (at: number): boolean => {
    const line = lines[at] ?? '';
    if (kinds[at] !== 'written' || NAMES_ERROR.test(line)) return kinds[at] === 'environment';
    return VARIABLE.test(line) || NAME_AND_VALUE.test(line);
  };
  let heading = '';
  for (let from = 0; from < lines.length; from++) {
    if (HEADING.test(lines[from] ?? '')) heading = lines[from] ?? '';
    let to = from;
    while (isEntry(to)) to++;
    if (to === from) continue;
    const run = lines.slice(from, to);
    const sure = run.filter((line) => VERSION_LINE.test(line) || VARIABLE.test(line));
    const isDump = run.length >= SHORTEST_DUMP && sure.length >= run.length / 3;
    if (isDump || ENVIRONMENT_HEADING.test(heading)) kinds.fill('environment', from, to);
    from = to - 1;
  }
}

/** Marks what a program printed, in each fenced block that does not read as code. The command stays as written. */
function markOutput(lines: string[], kinds: LineKind[]): void {
  const fences = lines.flatMap((line, at) => (isFence(line) ? [at] : []));
  for (let pair = 0; pair < fences.length; pair += 2) {
    const from = (fences[pair] ?? 0) + 1;
    const block = lines.slice(from, fences[pair + 1]);
    const code = block.filter((line, at) => kinds[from + at] === 'written' && CODE.test(line));
    if (block.length < SHORTEST_OUTPUT || code.length >= block.length / 3) continue;
    for (const [at, line] of block.entries()) {
      if (kinds[from + at] !== 'written' || PROMPT.test(line)) continue;
      kinds[from + at] = TROUBLE.test(line) ? 'error-log' : 'output';
    }
  }
}

/** How much each of the lines below a report's title counts, from 0 to 1. They come with their indentation. */
export function lineWeights(indented: string[], isFromTemplate: (line: string) => boolean): number[] {
  const lines = indented.map((line) => line.trim());
  const kinds: LineKind[] = [];
  let frameIndent = Number.POSITIVE_INFINITY;
  for (const [at, line] of lines.entries()) {
    const indent = (indented[at] ?? '').search(/\S/);
    const isFrame = parseFrames(line).length > 0;
    if (isFromTemplate(line)) kinds.push('form');
    else kinds.push(kindOf(line, kinds.at(-1), isFrame || indent > frameIndent));
    frameIndent = isFrame ? indent : Number.POSITIVE_INFINITY;
  }
  markDumps(lines, kinds);
  markOutput(lines, kinds);
  const totals = new Map<LineKind, number>();
  for (const kind of kinds) totals.set(kind, (totals.get(kind) ?? 0) + 1);
  return kinds.map((kind) => Math.min(WORTH[kind].most, WORTH[kind].budget / (totals.get(kind) ?? 1)));
}
