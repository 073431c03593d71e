import { anyOf, REVERSED_HEADINGS, TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import type { Place, TraceSyntax } from '../../workspace/ecosystems/frames.ts';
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

const ERROR_LINE = /^(?:Caused by:|[\w.]*(?:Error|Exception)\b)/;
const TRACE_START = new RegExp(`^${anyOf(TRACES.map(({ start }) => start))}`);

function read(text: string, previous: string): [Place, TraceSyntax] | null {
  for (const syntax of TRACES) {
    for (const format of syntax.formats) {
      const place = format(text, previous);
      if (place) return [place, syntax];
    }
  }
  return null;
}

function isInnermostLast({ reversed, otherOrder }: TraceSyntax, heading: string): boolean {
  if (otherOrder?.test(heading)) return !reversed;
  // A runtime that borrows such a heading borrows the order too.
  return reversed !== undefined || REVERSED_HEADINGS.includes(heading);
}

function splitTraces(text: string): Trace[] {
  const traces: Trace[] = [];
  let current: Location[] = [];
  let previous = '';
  for (const line of plainLines(text)) {
    const [place, syntax] = read(line, previous) ?? [];
    if (TRACE_START.test(line) || (!place && ERROR_LINE.test(line))) current = [];
    if (place && syntax) {
      if (current[0]?.runtime !== syntax.runtime) {
        current = [];
        traces.push({ locations: current, innermostLast: isInnermostLast(syntax, previous) });
      }
      // One frame on two lines: the function, then its file.
      const last = current.at(-1);
      if (last?.file === null && place.file !== null && last.symbol === place.symbol) current.pop();
      current.push({ runtime: syntax.runtime, ...place });
    }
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
