import { plural } from '../../../domain/text.ts';
import type { Level, LogEntry } from './entry.ts';
import { type Pattern, PatternCounter } from './patterns.ts';
import { formatTime } from './timestamps.ts';

export interface LogQuery {
  /** Words that an entry must all hold, in any letter case. */
  text: string;
  since?: number | undefined;
  until?: number | undefined;
  /** Patterns first seen at or after this time are marked and listed first. */
  newSince?: number | undefined;
  /** The least severe level to count. */
  level?: Level | undefined;
  /** How many patterns to show. */
  limit: number;
}

const SEVERITY: Record<Level, number> = { info: 0, warn: 1, error: 2 };

/** The answer to a query, built up one entry at a time. */
export class LogSummary {
  private readonly words: string[];
  private readonly counter = new PatternCounter();
  private readonly notes: string[] = [];
  private read = 0;
  private matched = 0;
  private undated = 0;
  private earliest = Number.POSITIVE_INFINITY;
  private latest = Number.NEGATIVE_INFINITY;

  constructor(private readonly query: LogQuery) {
    this.words = Array.from(query.text.toLowerCase().matchAll(/"([^"]+)"|\S+/g), ([word, phrase]) => phrase ?? word);
  }

  add(entry: LogEntry): void {
    this.read++;
    this.earliest = Math.min(this.earliest, entry.time ?? this.earliest);
    this.latest = Math.max(this.latest, entry.time ?? this.latest);
    if (!this.matches(entry)) return;
    this.matched++;
    if (entry.time === null) this.undated++;
    this.counter.add(entry);
  }

  note(text: string): void {
    this.notes.push(text);
  }

  /** New patterns first, then by severity, then by count. */
  render(): string {
    const rank = (pattern: Pattern): number => (this.isNew(pattern) ? 10 : 0) + SEVERITY[pattern.level];
    const patterns = this.counter.patterns(rank).sort((a, b) => rank(b) - rank(a) || b.count - a.count);
    const span = this.earliest <= this.latest ? ` (${formatTime(this.earliest)} to ${formatTime(this.latest)})` : '';
    const heading = `Entries read: ${this.read}${span}. Matching: ${this.matched}, in ${plural(patterns.length, 'pattern')}.`;
    const shown = patterns.slice(0, this.query.limit).map((pattern) => this.describe(pattern));
    return [[heading, ...this.remarks(patterns), ...this.notes].join('\n'), ...shown].join('\n\n');
  }

  private matches({ time, level, text }: LogEntry): boolean {
    const { since, until, level: least = 'info' } = this.query;
    if (time !== null && (time < (since ?? time) || time > (until ?? time))) return false;
    if (SEVERITY[level] < SEVERITY[least]) return false;
    const lower = this.words.length > 0 ? text.toLowerCase() : '';
    return this.words.every((word) => lower.includes(word));
  }

  /** Whether anything from before `newSince` was looked at. Without that, every pattern would pass for new. */
  private get hasBaseline(): boolean {
    const { since, newSince } = this.query;
    return newSince !== undefined && Math.max(this.earliest, since ?? this.earliest) < newSince;
  }

  private isNew({ first }: Pattern): boolean {
    return this.hasBaseline && first !== null && first >= (this.query.newSince ?? first);
  }

  private remarks(patterns: Pattern[]): string[] {
    const { newSince, limit } = this.query;
    const fresh = patterns.filter((pattern) => this.isNew(pattern)).length;
    const remarks = [
      this.matched === 0 && this.read > 0 && 'Use fewer words, a lower level, or times within that span.',
      newSince !== undefined &&
        (this.hasBaseline
          ? `New since ${formatTime(newSince)}: ${plural(fresh, 'pattern')}.`
          : 'Nothing from before new_since was read, so what is new cannot be told. Set since earlier than new_since.'),
      this.undated > 0 && `Matching entries with no time, which since and until cannot filter: ${this.undated}.`,
      this.counter.dropped > 0 && `Entries too varied to be counted: ${this.counter.dropped}. Narrow the query.`,
      patterns.length > limit && `Only the first ${limit} patterns follow. Narrow the query, or raise limit.`,
    ];
    return remarks.filter((remark) => remark !== false);
  }

  private describe(pattern: Pattern): string {
    const { level, count, template, first, last, example } = pattern;
    const times = first === null || last === null ? [] : [`  first ${formatTime(first)}, last ${formatTime(last)}`];
    const title = `${this.isNew(pattern) ? 'NEW ' : ''}${count}× [${level}] ${template}`;
    return [title, ...times, `  example: ${example.replaceAll('\n', '\n    ')}`].join('\n');
  }
}
