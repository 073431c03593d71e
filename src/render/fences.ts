export type Block = { kind: 'line'; text: string } | { kind: 'fence'; info: string; lines: string[] };

const OPENER = /^( *)(`{3,}(?=[^`]*$)|~{3,})(.*)$/s;

/** Splits Markdown into fenced blocks and the lines between them. A fence left open runs to the end. */
export function splitFences(markdown: string): Block[] {
  const blocks: Block[] = [];
  let open: { closer: RegExp; lines: string[] } | null = null;
  for (const text of markdown.split('\n')) {
    if (open?.closer.test(text)) open = null;
    else if (open) open.lines.push(text);
    else {
      const [, indent = '', marks, info = ''] = OPENER.exec(text) ?? [];
      // A closer indented beyond its opener is content: a diff of a Markdown file has such context lines.
      if (marks) open = { closer: new RegExp(`^ {0,${indent.length}}${marks[0]}{${marks.length},}\\s*$`), lines: [] };
      blocks.push(open ? { kind: 'fence', info: info.trim(), lines: open.lines } : { kind: 'line', text });
    }
  }
  return blocks;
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
