import { excerpt } from '../../../domain/text.ts';
import type { Level, LogEntry } from './entry.ts';

export interface Pattern {
  template: string;
  level: Level;
  count: number;
  first: number | null;
  last: number | null;
  /** The latest entry. */
  example: string;
}

const WILDCARD = '<*>';
const MAX_PATTERNS = 10_000;
const MAX_LINE_LENGTH = 300;
const MAX_EXAMPLE_LENGTH = 1500;
/** How many patterns must differ in just one word for that word to count as a value. */
const VARIANTS = 6;

const WORD = /[\w@%+-]+(?:[.:][\w@%+-]+)*/g;
// A 200 and a 500 are different events, so an HTTP status is kept.
const BEFORE_STATUS = /(?:HTTP(?:\/[\d.]+"?)?|status(?:_?code)?"?[=:]?|(?:GET|POST|PUT|PATCH|DELETE|HEAD) \S+ ) ?$/i;
const EXCEPTION = /^(?:Caused by: )?[\w.$]*(?:Error|Exception)\b|^panic:/;

/** What entries of one kind have in common: the first line and the root exception, with the values masked. */
export function templateOf(message: string): string {
  const [headline = '', ...trace] = message.split('\n');
  const cause = trace.findLast((line) => EXCEPTION.test(line));
  return cause === undefined ? mask(headline) : `${mask(headline)} ⏎ ${mask(cause)}`;
}

function mask(line: string): string {
  const text = line.slice(0, MAX_LINE_LENGTH).replace(/\?[\w%-]+=[^\s"]*/g, `?${WILDCARD}`);
  const masked = text.replace(WORD, (word, index: number) => {
    if (!/[\d@]|^[a-f-]{12,}$/.test(word) || /^[a-z]+\d{1,2}$|^[A-Za-z][\w.]*(?:Error|Exception)$/.test(word))
      return word;
    if (/^[1-5]\d\d$/.test(word) && BEFORE_STATUS.test(text.slice(0, index))) return word;
    return `${/^[a-z_]+:/i.exec(word)?.[0] ?? ''}${WILDCARD}`;
  });
  return masked.replace(/\s+/g, ' ').trim();
}

/** Counts entries by pattern, in memory that does not grow with the log. */
export class PatternCounter {
  /** Entries that came after the table was full, and fitted none of its patterns. */
  dropped = 0;
  private readonly table = new Map<string, Pattern>();

  add(entry: LogEntry): void {
    const { level, time } = entry;
    const template = templateOf(entry.message);
    const key = `${level} ${template}`;
    const known = this.table.get(key);
    const example = excerpt(entry.text, MAX_EXAMPLE_LENGTH);
    const pattern = { template, level, count: 1, first: time, last: time, example };
    if (known) absorb(known, pattern);
    // Errors have room of their own, so that chatter cannot crowd them out.
    else if (this.table.size < (level === 'error' ? 2 : 1) * MAX_PATTERNS) this.table.set(key, pattern);
    else this.dropped++;
  }

  /** Patterns are merged only where `groupOf` agrees, so that a new one never vanishes into an old one. */
  patterns(groupOf: (pattern: Pattern) => unknown = () => null): Pattern[] {
    const families = new Map<string, Pattern[]>();
    for (const pattern of this.table.values()) {
      for (const template of generalisations(pattern.template)) {
        const key = `${pattern.level} ${groupOf(pattern)}\n${template}`;
        const family = families.get(key) ?? [];
        families.set(key, family);
        family.push(pattern);
      }
    }
    const single = new Set(this.table.values());
    const merged: Pattern[] = [];
    for (const [key, family] of [...families].filter(([, all]) => all.length >= VARIANTS)) {
      const [head, ...others] = family.filter((pattern) => single.has(pattern));
      if (!head || others.length + 1 < VARIANTS) continue;
      merged.push(others.reduce(absorb, { ...head, template: key.slice(key.indexOf('\n') + 1) }));
      for (const pattern of family) single.delete(pattern);
    }
    return [...merged, ...single];
  }
}

/** The template with one word masked, for each word that might be a name. Paths and exceptions are not. */
function generalisations(template: string): string[] {
  const words = template.split(' ');
  if (words.length < 4 || words.length > 40) return [];
  return words.flatMap((word, index) =>
    index === 0 || /[/\d]|Error|Exception/.test(word) ? [] : [words.with(index, WILDCARD).join(' ')],
  );
}

function absorb(into: Pattern, other: Pattern): Pattern {
  into.count += other.count;
  if (other.first !== null) into.first = Math.min(into.first ?? other.first, other.first);
  if (other.last !== null && other.last >= (into.last ?? other.last)) {
    into.last = other.last;
    into.example = other.example;
  }
  return into;
}
