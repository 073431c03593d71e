// Dozens of patterns read each run's output. These functions read a long one once, and leave the rest little to read.

import { blot, type Secret } from '../domain/redact.ts';

/** Of the tests' results in the middle of a long output. With `first`, the text is short whatever was printed. */
export type KeptResults = 'first' | 'all';
type FindSecrets = (text: string) => Secret[];
type Range = [start: number, end: number];

const HEAD = 8_000;
const TAIL = 24_000;
/** Kept on both sides of a sign: a test's headings come before its line, and its message and trace after. */
const CONTEXT = 2_000;
/** What is kept from the middle for each kind of sign. */
const BUDGET = 24_000;
/** Searched at a time: a string of this size is cheap to collect. */
const WINDOW = 64_000;
const LONGEST_SIGN = 32;
const SHORT = 100_000;

/** More than a secret's longest spelling. */
const SECRET_MARGIN = 4_000;

/** Signs are looked for in bytes, since decoding megabytes costs more than searching them. */
const inBytes = (...signs: string[]): RegExp => new RegExp(Buffer.from(signs.join('|')).toString('latin1'), 'g');

/** Whatever a runner says of one test is on, or near, a line with one of these. */
const RESULT = inBytes(
  '[Pp]ass|PASS|[Ff]ail|FAIL|[Ss]kip|SKIP|[Pp]ending|ignored|ERROR|examples?,|TAP v|Bail o|RUN |bytes left',
  String.raw`(?:ok|OK)[\s\x1b](?<=[\sm]..[^])|[Tt]ests?[ :_\n]|\d\) \w|1\.\.\d|[\d\]] # |\n> [@\w]|  - \w`,
  ...'✓✔✗✘✕✖√○●▶↓﹣⚠',
  '× ',
);
const FAILURE = inBytes(
  '[Ee]rror|Exception|[Aa]ssert|panic|[Ff]atal|Traceback|not found|No such|refused|not ok|FAIL',
  ...'✗✘✕✖',
);
const SEPARATOR = /[\s"',;]/;
const KEY_BOUNDARY = /-----(BEGIN|END) [A-Z ]{0,30}PRIVATE KEY/;
const KEY_LINE = /[A-Za-z0-9+/]{60,}/g;
/** Room for a key's short last line, and for what a logger puts before each line. */
const LONGEST_KEY_GAP = 250;
const CUT = /^\[… \d+ bytes left out …\]$/m;

/** Whether results of tests may be missing from `output`, since there were too many. */
export function isCut(output: string): boolean {
  return output.includes(' bytes left out …]') && CUT.test(output);
}

/** The surroundings of each sign between the two ends, until the budget is spent. */
function around(bytes: Buffer, sign: RegExp, budget: number): { ranges: Range[]; isComplete: boolean } {
  const ranges: Range[] = [];
  const last = bytes.length - TAIL + CONTEXT;
  let spent = 0;
  for (let start = HEAD - CONTEXT; start < last; start += WINDOW) {
    const text = bytes.toString('latin1', start, Math.min(last, start + WINDOW + LONGEST_SIGN));
    sign.lastIndex = 0;
    for (let match = sign.exec(text); match; match = sign.exec(text)) {
      if (spent >= budget) return { ranges, isComplete: false };
      const range: Range = [start + match.index - CONTEXT, start + match.index + CONTEXT];
      spent += range[1] - Math.max(range[0], ranges.at(-1)?.[1] ?? 0);
      ranges.push(range);
      // A sign in what is skipped still has half of its context.
      sign.lastIndex = match.index + CONTEXT / 2;
    }
  }
  return { ranges, isComplete: true };
}

function merged(ranges: Range[]): Range[] {
  const result: Range[] = [];
  for (const [start, end] of ranges.sort(([a], [b]) => a - b)) {
    const last = result.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else result.push([start, end]);
  }
  return result;
}

// Redaction knows a secret by its shape, so no piece starts or ends in the middle of one.

function fitsBetweenKeyLines(text: string): boolean {
  if (text.length > LONGEST_KEY_GAP) return false;
  // Base64 may spell a sign by chance.
  const words = text.replace(/[A-Za-z0-9+/]{8,}/g, '');
  return Buffer.from(words).toString('latin1').search(RESULT) === -1;
}

/** Where the base64 lines that `text` ends with begin. Its length if there are none. */
function keyBodyStart(text: string): number {
  let start = text.length;
  for (const line of Array.from(text.matchAll(KEY_LINE)).reverse()) {
    if (!fitsBetweenKeyLines(text.slice(line.index + line[0].length, start))) return start;
    start = line.index;
  }
  return fitsBetweenKeyLines(text.slice(0, start)) ? 0 : start;
}

function withCleanStart(whole: string): string {
  const boundary = KEY_BOUNDARY.exec(whole);
  let piece = whole;
  if (boundary?.[1] === 'END') {
    const start = keyBodyStart(whole.slice(0, boundary.index));
    piece = whole.slice(0, start) + whole.slice(boundary.index);
    if (start === 0) return piece;
  }
  const lineEnd = piece.indexOf('\n');
  if (lineEnd !== -1 && lineEnd < CONTEXT) return piece.slice(lineEnd + 1);
  // In a long line the cut word goes, and a token after it, which only that word may give away.
  return piece.replace(/^[^\s"',;]*[\s"',;:=]*(?:(?:bearer|basic) )?(?:[^\s"',;]{20,})?/i, '');
}

function withCleanEnd(piece: string): string {
  let end = piece.lastIndexOf('\n');
  if (end !== -1 && piece.length - end < CONTEXT / 2) return piece.slice(0, end);
  for (end = piece.length; end > 0 && !SEPARATOR.test(piece.charAt(end - 1)); ) end--;
  return piece.slice(0, end);
}

/** Bytes are decoded from the start of a character. */
function decode(bytes: Buffer, ...range: Range): string {
  const [start, end] = range.map((place) => {
    let at = Math.max(0, place);
    while (at > place - 3 && at > 0 && (bytes[at] ?? 0) >> 6 === 0b10) at--;
    return at;
  });
  return bytes.toString('utf8', start, end);
}

/** Secrets are looked for beyond the range too: half of one could not be found later. */
function pieceOf(bytes: Buffer, [start, end]: Range, findSecrets: FindSecrets): string {
  const [before, piece] = [decode(bytes, start - SECRET_MARGIN, start), decode(bytes, start, end)];
  const secrets = findSecrets(before + piece + decode(bytes, end, end + SECRET_MARGIN)).map((secret) => {
    const index = Math.max(0, secret.index - before.length);
    const last = Math.max(0, secret.index + secret.value.length - before.length);
    return { ...secret, index, value: piece.slice(index, last) };
  });
  return blot(
    piece,
    secrets.filter(({ value }) => value !== ''),
  );
}

/** The text of an output. Of a long one, that is both ends, the first errors between them, and the results asked for. */
export function readOutput(bytes: Buffer, keep: KeptResults, findSecrets: FindSecrets = () => []): string {
  if (bytes.length <= SHORT) return bytes.toString();
  const results = around(bytes, RESULT, keep === 'all' ? Number.POSITIVE_INFINITY : BUDGET);
  const failures = around(bytes, FAILURE, BUDGET);
  const ranges = merged([[0, HEAD], ...results.ranges, ...failures.ranges, [bytes.length - TAIL, bytes.length]]);
  if (ranges.length === 1) return bytes.toString();
  const pieces = ranges.map((range, index) => {
    const whole = pieceOf(bytes, range, findSecrets);
    const piece = index === 0 ? whole : withCleanStart(whole);
    const next = ranges[index + 1];
    if (!next) return piece;
    // Unless all results are kept, the gap reads like that of an output beyond the limit, which `isCut` finds.
    const gap = `${next[0] - range[1]} bytes ${results.isComplete ? 'of other output ' : ''}left out`;
    return `${withCleanEnd(piece)}\n[… ${gap} …]\n`;
  });
  return pieces.join('');
}

/** For an output that was kept whole, and whose project's secrets are redacted. */
export function shortenOutput(output: string): string {
  return output.length <= SHORT ? output : readOutput(Buffer.from(output), 'first');
}
