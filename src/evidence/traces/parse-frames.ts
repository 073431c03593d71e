import { anyOf, REVERSED_HEADINGS, TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import type { Place } from '../../workspace/ecosystems/frames.ts';
import { plainLines } from './plain-lines.ts';

interface Location extends Place {
  runtime: string;
}

export interface Frame extends Location {
  /** 0 where its trace failed, counting up through the callers. */
  depth: number;
}

interface Trace {
  locations: Location[];
  innermostLast: boolean;
}

const ANY_START = /Caused by:|[\w.]*(?:Error|Exception)\b/;
const TRACE_START = new RegExp(`^${anyOf([ANY_START, ...TRACES.map(({ start }) => start)])}`);
const REVERSED = TRACES.filter(({ reversed }) => reversed).map(({ runtime }) => runtime);

function read(text: string, previous: string): Location | null {
  if (!/:\d|, line \d/.test(text)) return null;
  for (const { runtime, formats } of TRACES) {
    for (const format of formats) {
      const place = format(text, previous);
      if (place) return { runtime, ...place };
    }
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
        // A runtime that borrows such a heading borrows the order too.
        const innermostLast = REVERSED.includes(location.runtime) || REVERSED_HEADINGS.includes(previous);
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
