import { quoted, sections } from '../../agent/loop/template.ts';
import type { Citation } from '../../domain/case-file.ts';
import { truncate } from '../../domain/text.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';

const LINES_AROUND = 12;
/** A gap this short between two cited places costs less to show than the turn that would fetch it. */
const SHORT_GAP = 40;
const MOST_CHARACTERS = 6000;
const WIDEST_LINE = 200;

type Place = { line: number; quote: string };
type Span = { from: number; until: number };

/** The lines around each place, in order, and joined where only a short gap parts them. */
function spansOf(places: Place[]): Span[] {
  const spans: Span[] = [];
  for (const { line, quote } of places.toSorted((a, b) => a.line - b.line)) {
    const [from, until] = [line - LINES_AROUND, line + quote.split('\n').length + LINES_AROUND];
    const last = spans.at(-1);
    if (last && from - last.until <= SHORT_GAP) last.until = Math.max(last.until, until);
    else spans.push({ from, until });
  }
  return spans;
}

/** The cited lines and those around them, numbered, with a mark where some are left out. */
function around(text: string, citations: Place[]): string {
  const spans = spansOf(citations);
  const isNear = (number: number): boolean => spans.some(({ from, until }) => from <= number && number < until);
  const lines = text.trimEnd().split(/\r?\n/);
  const shown = lines.flatMap((line, at) => {
    if (isNear(at + 1)) return `${at + 1}\t${truncate(line, WIDEST_LINE)}`;
    return at > 0 && isNear(at) ? '…' : [];
  });
  return shown.join('\n');
}

/** The code that earlier agents cited, so that the next need not spend a turn on opening it. */
export async function citedCodePart(
  mirror: Mirror,
  base: string,
  citations: Citation[],
  redact: (text: string) => string,
): Promise<string> {
  const inFiles = citations.filter((citation) => citation.kind === 'file');
  const parts: string[] = [];
  let left = MOST_CHARACTERS;
  for (const path of new Set(inFiles.map((citation) => citation.path))) {
    if (left <= 0) break;
    const cited = inFiles.filter((citation) => citation.path === path);
    // Before it is cut: part of a secret is not recognised.
    const text = redact((await mirror.readFile(base, path))?.toString() ?? '');
    const code = around(text, cited);
    parts.push(`${path}:\n${quoted('code', truncate(code, Math.max(left, WIDEST_LINE)))}`);
    left -= code.length;
  }
  return parts.length === 0 ? '' : sections('## The cited code, as the harness read it without any fix', ...parts);
}
