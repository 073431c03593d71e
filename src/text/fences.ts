export interface Fence {
  kind: 'fence';
  opener: string;
  indent: number;
  info: string;
  lines: string[];
  /** Null if it was left open, and so runs to the end. */
  closer: string | null;
}

export type Block = { kind: 'line'; text: string } | Fence;

const OPENER = /^( *)(`{3,}(?=[^`]*$)|~{3,})(.*)$/s;
const ANYWHERE_IN_A_LINE = /(?<!`)(`{3,})(?!`)([\s\S]*?)\1/g;

/**
 * Splits Markdown into fenced blocks and the lines between them. A closer that is indented beyond its opener is content,
 * for a diff of a Markdown file has such context lines. In text that was `typed`, it is a slip, and closes the block.
 */
export function splitFences(markdown: string, { typed = false } = {}): Block[] {
  const blocks: Block[] = [];
  let open: { fence: Fence; closer: RegExp } | null = null;
  for (const text of markdown.split('\n')) {
    if (open?.closer.test(text)) {
      open.fence.closer = text;
      open = null;
    } else if (open) open.fence.lines.push(text);
    else {
      const [, { length: indent } = '', marks, info = ''] = OPENER.exec(text) ?? [];
      if (marks) {
        const closer = new RegExp(`^${typed ? '\\s*' : ` {0,${indent}}`}${marks[0]}{${marks.length},}\\s*$`);
        open = { closer, fence: { kind: 'fence', opener: text, indent, info: info.trim(), lines: [], closer: null } };
      }
      blocks.push(open?.fence ?? { kind: 'line', text });
    }
  }
  return blocks;
}

/** What the block shows: its lines, less the fence's own indent. */
export function contentOf({ lines, indent }: Fence): string {
  const margin = new RegExp(`^ {0,${indent}}`);
  return lines.map((line) => line.replace(margin, '')).join('\n');
}

/** A chat lets a code block begin and end anywhere in a line. Markdown needs each fence on a line of its own. */
export function withMarkdownFences(text: string): string {
  return text.replace(ANYWHERE_IN_A_LINE, (whole, marks: string, code: string, at: number) => {
    if (!code.includes('\n')) return whole;
    const before = /(^|\n) *$/.test(text.slice(0, at)) ? '' : '\n';
    const closing = /\n *$/.test(code) ? '' : '\n';
    const after = /^ *(\n|$)/.test(text.slice(at + whole.length)) ? '' : '\n';
    return before + marks + code + closing + marks + after;
  });
}

/** A run of at least `least` backticks that `text` does not contain. */
export function backticksAround(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return '`'.repeat(runs.reduce((length, run) => Math.max(length, run.length + 1), least));
}

/** A fenced block that holds `text` byte for byte. */
export function exactFence(text: string, language = ''): string {
  const marks = backticksAround(text, 3);
  return `${marks}${language}\n${text}${text.endsWith('\n') ? '' : '\n'}${marks}`;
}
