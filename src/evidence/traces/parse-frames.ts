import { stripVTControlCharacters } from 'node:util';
import { FORMATS, type Location } from './formats.ts';

export interface Frame extends Location {
  /** 0 where its trace failed, counting up through the callers. */
  depth: number;
}

// No frame is longer, and the limit bounds what a pattern can spend on one line.
const MAX_LINE = 600;
const TRACE_START =
  /^(?:Traceback \(most recent|Caused by:|goroutine \d|_{3,} \S+ _{3,}$|\*\* \(|[\w.]*(?:Error|Exception)\b)/;

function read(text: string, previous: string): Location | null {
  if (!/:\d|, line \d/.test(text)) return null;
  for (const format of FORMATS) {
    const location = format(text, previous);
    if (location) return location;
  }
  return null;
}

function splitTraces(text: string): Location[][] {
  const traces: Location[][] = [];
  let current: Location[] = [];
  let previous = '';
  for (const raw of text.split(/\r\n?|\n/)) {
    const line = stripVTControlCharacters(raw.slice(0, MAX_LINE))
      .replace(/^[\s>]+/, '')
      .trimEnd();
    const location = read(line, previous);
    if (location ? location.runtime !== current[0]?.runtime : TRACE_START.test(line)) current = [];
    if (location && current.push(location) === 1) traces.push(current);
    previous = line;
  }
  return traces;
}

/** The frames of every stack trace in `text`: trace by trace, and within each the innermost first. */
export function parseFrames(text: string): Frame[] {
  return splitTraces(text).flatMap((trace) =>
    (trace[0]?.runtime === 'python' ? trace.toReversed() : trace).map((location, depth) => ({ ...location, depth })),
  );
}
