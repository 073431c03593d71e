export interface NumberedFile {
  path: string;
  lines: { text: string; newLine: number }[];
}

/** A passage that stands in several files. `length` counts the lines that say something. */
export interface Repeat {
  length: number;
  places: { path: string; line: number }[];
}

const MIN_LINES = 5;
/** Brackets, `end` and comments are alike everywhere, and so is a licence's header. */
const SAYS_NOTHING = /^(\W*|end|else\W*|(\/\/|\/?\*|#|--).*)$/;

/** Copies are found whatever their spacing and their strings. */
const normalised = (text: string): string => text.replace(/(["'])[^"']*\1/g, '""').replace(/\s+/g, '');

/** The passages of five lines or more that stand in more than one file, longest first. */
export function repeatedCode(files: NumberedFile[]): Repeat[] {
  const windows = files.map(({ path, lines }) => {
    const code = lines.map(({ text, newLine }) => ({ text: normalised(text), line: newLine }));
    const kept = code.filter(({ text }) => !SAYS_NOTHING.test(text));
    return kept.slice(0, Math.max(0, kept.length - MIN_LINES + 1)).map(({ line }, at) => {
      const key = kept.slice(at, at + MIN_LINES).map(({ text }) => text);
      return { key: key.join('\n'), path, line };
    });
  });
  const firstLines = new Map<string, Map<string, number>>();
  for (const { key, path, line } of windows.flat()) {
    const byFile = firstLines.get(key) ?? new Map<string, number>();
    if (!byFile.has(path)) firstLines.set(key, byFile.set(path, line));
  }

  const repeats: Repeat[] = [];
  for (const ofFile of windows) {
    let growing: { repeat: Repeat; holders: string } | undefined;
    for (const { key, path, line } of ofFile) {
      const places = [...(firstLines.get(key) ?? [])].map(([path, line]) => ({ path, line }));
      const holders = places.map((place) => place.path).join('\0');
      // Each passage is told once, from its first place.
      if (places.length < 2 || places[0]?.path !== path || places[0].line !== line) growing = undefined;
      else if (growing?.holders === holders) growing.repeat.length++;
      else {
        growing = { repeat: { length: MIN_LINES, places }, holders };
        repeats.push(growing.repeat);
      }
    }
  }
  return repeats.sort((a, b) => b.length - a.length);
}
