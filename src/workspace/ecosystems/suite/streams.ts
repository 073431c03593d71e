import { stripVTControlCharacters } from 'node:util';

const LINE_LIMIT = 1000;
const TIME = String.raw`(?:\d{4}-\d\d-\d\d[T ]|[A-Z][a-z]{2} [ \d]\d )?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;
const TIMESTAMP = new RegExp(String.raw`^(?:\[${TIME}\]|${TIME}|#\d+ \d+\.\d+|➤ YN\d{4}:)(?: |$)`);
/** `[cart] `, `web-1  | `, `cart:test: ` or `packages/cart test: `. The level of a log line belongs to its runner. */
const PREFIX =
  /^(?:\[(?!(?:INFO|WARN|WARNING|ERROR)\])([^\]]{1,80}?) *\]:?|([\w@./-]{1,80}) +\||([\w@./#:-]{1,120}(?:(?<!:) [\w:-]{1,60})?):)(?: |$)/;

export function plainLines(output: string): string[] {
  return stripVTControlCharacters(output)
    .split(/\r*\n/)
    .map((line) => line.slice(0, LINE_LIMIT).trimEnd());
}

export function withoutTimestamp(line: string): string {
  return line.replace(TIMESTAMP, '');
}

/** What may be a prefix of the line, as a label, and the rest. */
export function splitPrefix(line: string): { label: string; rest: string } | null {
  const [prefix, ...groups] = PREFIX.exec(line) ?? [];
  if (prefix === undefined) return null;
  return { label: (groups.find(Boolean) ?? '').replace(/[ :]tests?$/, ''), rest: line.slice(prefix.length) };
}

/** By label, the lines that have it, without it. */
export function byPrefix(lines: string[]): Map<string, string[]> {
  const streams = new Map<string, string[]>();
  for (const { label, rest } of lines.flatMap((line) => splitPrefix(line) ?? [])) {
    if (!streams.has(label)) streams.set(label, []);
    streams.get(label)?.push(rest);
  }
  return streams;
}

/** The lines under each heading, if the headings name several packages; else all, with no label. */
export function byHeading(lines: string[], heading: RegExp): Map<string, string[]> {
  const sections = new Map<string, string[]>([['', []]]);
  let label = '';
  for (const line of lines) {
    label = heading.exec(line)?.slice(1).find(Boolean) ?? label;
    if (!sections.has(label)) sections.set(label, []);
    sections.get(label)?.push(line);
  }
  return sections.size > 2 ? sections : new Map([['', lines]]);
}
