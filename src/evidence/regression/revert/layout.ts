export interface Block {
  start: number;
  end: number;
}

export function indentOf(line: string | undefined): string {
  return /^[ \t]*/.exec(line ?? '')?.[0] ?? '';
}

function isBlank(line: string | undefined): boolean {
  return line?.trim() === '';
}

/** A blank line or a comment. */
export function isRemark(line: string): boolean {
  return /^\s*($|\/\/|\/\*|\*[\s/]|#(\s|$)|-- )/.test(line);
}

/** Gives lines the indentation and the line ending that the line `was` has gained in becoming `now`. */
export function restyle(lines: string[], was: string, now: string): string[] {
  const [from, to] = [indentOf(was), indentOf(now)];
  const sameEnding = was.endsWith('\r\n') === now.endsWith('\r\n') || !was.endsWith('\n') || !now.endsWith('\n');
  return lines.map((line) => {
    const ended = sameEnding ? line : line.replace(/\r?\n$/, now.endsWith('\r\n') ? '\r\n' : '\n');
    if (isBlank(line)) return ended;
    if (ended.startsWith(from)) return to + ended.slice(from.length);
    // The line is less indented than `was`.
    const depth = Math.max(0, indentOf(line).length + to.length - from.length);
    return to.slice(0, depth) + ended.slice(indentOf(line).length);
  });
}

/** The line at `start`, what is indented under it, and the line that closes it. */
export function blockAt(lines: string[], start: number): Block {
  const depth = indentOf(lines[start]).length;
  let end = start + 1;
  for (let at = end; at < lines.length; at++) {
    if (isBlank(lines[at])) continue;
    const own = indentOf(lines[at]).length;
    const closes = own === depth && /^\s*([)\]}]|end\b)/.test(lines[at] ?? '');
    if (own <= depth && !closes) break;
    end = at + 1;
  }
  return { start, end };
}

/** The blocks that hold line `at`, innermost first. */
export function blocksAround(lines: string[], at: number): Block[] {
  const blocks: Block[] = [];
  let depth = Number.POSITIVE_INFINITY;
  for (let start = Math.min(at, lines.length - 1); start >= 0 && depth > 0; start--) {
    if (isBlank(lines[start]) || /^\s*[)\]}]/.test(lines[start] ?? '')) continue;
    if (indentOf(lines[start]).length >= depth) continue;
    depth = indentOf(lines[start]).length;
    blocks.push(blockAt(lines, start));
  }
  return blocks.filter(({ start, end }) => end > at && end - start > 1);
}
