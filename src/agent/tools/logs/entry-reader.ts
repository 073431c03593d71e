import { stripVTControlCharacters } from 'node:util';
import { outputPattern, REVERSED_HEADINGS } from '../../../workspace/ecosystems/ecosystems.ts';
import { jsonEntry, type LogEntry, levelOf } from './entry.ts';
import { findTimestamp } from './timestamps.ts';

const MAX_ENTRY_LINES = 200;
const MAX_JSON_LINES = 2000;
const CONTINUES = outputPattern('continuesTrace', /\s|Caused by:|[\w./*()-]+\(.*\)$|[}\]]$/);
const TRACE_LINE = new RegExp(`^${CONTINUES.source}`);

const opensReversed = (line: string): boolean => REVERSED_HEADINGS.some((heading) => line.includes(heading));
const EXCEPTION_LINE = /^[\w.$]*(?:Error|Exception)\b/;

/** Turns the lines of one log into entries: a stack trace stays with the line before it. */
export class EntryReader {
  private open: { time: number | null; headline: string; lines: string[]; inTraceback: boolean } | null = null;
  /** An object printed over several lines, as `gcloud logging read --format=json` does. */
  private json: { closer: RegExp; lines: string[] } | null = null;

  constructor(
    private readonly now: number,
    private readonly emit: (entry: LogEntry) => void,
  ) {}

  push(raw: string): void {
    const line = (raw.includes('\x1b') ? stripVTControlCharacters(raw) : raw).trimEnd();
    if (this.json) {
      this.json.lines.push(line);
      if (this.json.closer.test(line) || this.json.lines.length > MAX_JSON_LINES) this.end();
    } else if (!this.open && /^ *\{$/.test(line)) {
      this.json = { closer: new RegExp(`^${line.slice(0, -1)}},?$`), lines: [line] };
    } else if (line !== '' && (this.open || !/^(?:\[|\]|\[\])$/.test(line))) {
      this.take(line);
    }
  }

  /** Emits the entry in hand. */
  end(): void {
    const { open, json } = this;
    this.open = null;
    this.json = null;
    if (json) {
      const text = json.lines.map((line) => line.trim()).join(' ');
      this.emit(jsonEntry(text.replace(/,$/, ''), this.now) ?? { time: null, level: 'info', message: text, text });
    } else if (open) {
      const message = [open.headline, ...open.lines.slice(1)].join('\n');
      this.emit({ time: open.time, level: levelOf(message), message, text: open.lines.join('\n') });
    }
  }

  private take(line: string): void {
    const entry = jsonEntry(line, this.now);
    const stamped = entry || (this.open && /^\s/.test(line)) ? null : findTimestamp(line, this.now);
    if (!entry && !stamped && this.continues(line)) return;
    // A trace that a crash prints has no time of its own, but happened no earlier than the line before it.
    const time = stamped?.time ?? this.open?.time ?? null;
    this.end();
    if (entry) this.emit(entry);
    else this.open = { time, headline: stamped?.rest ?? line, lines: [line], inTraceback: opensReversed(line) };
  }

  /** Adds `line` to the open entry if it belongs there. */
  private continues(line: string): boolean {
    const { open } = this;
    if (!open) return false;
    // A reversed trace ends with the exception, which is not indented; the others start with it.
    const belongs =
      open.inTraceback ||
      TRACE_LINE.test(line) ||
      (open.time !== null && open.lines.length === 1 && EXCEPTION_LINE.test(line));
    if (!belongs) return false;
    if (!/^\s/.test(line)) open.inTraceback = opensReversed(line);
    // The last line is always kept, since it may be the one that names the exception.
    open.lines[Math.min(open.lines.length, MAX_ENTRY_LINES)] = line;
    return true;
  }
}
