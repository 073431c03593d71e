import { FORMATS, type Location } from './formats.ts';
import { plainLines } from './plain-lines.ts';

export interface Frame extends Location {
  /** 0 where its trace failed, counting up through the callers. */
  depth: number;
}

interface Trace {
  locations: Location[];
  innermostLast: boolean;
}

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

function splitTraces(text: string): Trace[] {
  const traces: Trace[] = [];
  let current: Location[] = [];
  let previous = '';
  for (const line of plainLines(text)) {
    const location = read(line, previous);
    if (location) {
      if (current[0]?.runtime !== location.runtime) {
        current = [];
        // Some versions of Ruby print Python's heading, and then its order too.
        const innermostLast = location.runtime === 'python' || previous.startsWith('Traceback (');
        traces.push({ locations: current, innermostLast });
      }
      current.push(location);
    } else if (TRACE_START.test(line)) current = [];
    previous = line;
  }
  return traces;
}

/** The frames of every stack trace in `text`: trace by trace, and within each the innermost first. */
export function parseFrames(text: string): Frame[] {
  return splitTraces(text).flatMap(({ locations, innermostLast }) =>
    (innermostLast ? locations.toReversed() : locations).map((location, depth) => ({ ...location, depth })),
  );
}
