// Reads a unified diff by its shape, never by its counts. Text is in `latin1`, one character a byte.

export interface LooseLine {
  sign: ' ' | '-' | '+';
  text: string;
  /** It is followed by "\ No newline at end of file". */
  unterminated: boolean;
}

export interface LooseHunk {
  header: string;
  lines: LooseLine[];
}

export interface FilePatch {
  /** Everything before the first hunk; for a binary patch, all of it. */
  headers: string[];
  hunks: LooseHunk[];
}

/** The old side as the hunk's header states it, which may be wrong or missing. */
export function statedRange({ header }: LooseHunk): { start: number; count: number } | null {
  const [, start, count = '1'] = /^@@+ *-(\d+)(?:,(\d+))?/.exec(header) ?? [];
  return start ? { start: Number(start), count: Number(count) } : null;
}

export function oldSide({ lines }: LooseHunk): LooseLine[] {
  return lines.filter(({ sign }) => sign !== '+');
}

/** Lines before the first file's header, such as a commit message, are passed over. Hunks there get no headers. */
export function parseLooseDiff(diff: string): FilePatch[] {
  const all = diff.replace(/\r?\n$/, '').split('\n');
  // If git's own lines end in CR, an editor has converted them all, and the CRs say nothing about the files.
  const converted = all.some((line) => /^(@@|diff --git ).*\r$/.test(line));
  const lines = converted ? all.map((line) => line.replace(/\r$/, '')) : all;
  const files: FilePatch[] = [];
  for (const [index, line] of lines.entries()) {
    const file = files.at(-1);
    const hunk = file?.hunks.at(-1);
    if (line.startsWith('diff --git ') || startsPlainPatch(lines.slice(index, index + 3), file)) {
      files.push({ headers: [line], hunks: [] });
    } else if (line.startsWith('@@')) {
      if (!file) files.push({ headers: [], hunks: [] });
      files.at(-1)?.hunks.push({ header: line, lines: [] });
    } else if (hunk) addLine(hunk, line);
    else file?.headers.push(line);
  }
  return files;
}

function startsPlainPatch([first, second, third]: string[], file: FilePatch | undefined): boolean {
  if (!first?.startsWith('--- ') || !second?.startsWith('+++ ')) return false;
  const hunk = file?.hunks.at(-1);
  if (!hunk) return !file || file.headers.some((header) => header.startsWith('+++ '));
  // A hunk that ends by turning "-- a" into "++ b" looks the same, and then its count is one short.
  const lacksOneLine = statedRange(hunk)?.count === oldSide(hunk).length + 1;
  const namesFile = /^\+\+\+ "?(b\/|\/dev\/null)/.test(second) || first.slice(4) === second.slice(4) || !lacksOneLine;
  return third?.startsWith('@@') === true && (namesFile || first === '--- /dev/null');
}

function addLine(hunk: LooseHunk, line: string): void {
  const [sign] = line;
  const previous = hunk.lines.at(-1);
  if (line.startsWith('\\ ') && previous) previous.unterminated = true;
  else if (sign === ' ' || sign === '-' || sign === '+')
    hunk.lines.push({ sign, text: line.slice(1), unterminated: false });
  // Context that lost its space, as a blank line does in an editor that trims.
  else hunk.lines.push({ sign: ' ', text: line, unterminated: false });
}
