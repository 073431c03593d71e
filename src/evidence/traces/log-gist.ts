import { excerpt, truncate } from '../../domain/text.ts';
import { foldLogs, shapeOf } from '../../text/fold-logs.ts';
import { parseFrames } from './parse-frames.ts';

const WIDTH = 400;
/** Lines that are asked at once whether they hold a frame. */
const WINDOW = 4;
/** A trace's message is next to its frames: above them, or in Python below. */
const MARGIN = 2;
const MAX_TRACE_LINES = 60;

/** The stretches of `lines` that hold stack traces, in order. */
function tracesIn(lines: string[]): string[] {
  const stretches: { from: number; to: number }[] = [];
  for (let at = 0; at < lines.length; at += WINDOW) {
    // With the line before, since one frame may take two.
    if (parseFrames(lines.slice(Math.max(0, at - 1), at + WINDOW).join('\n')).length === 0) continue;
    const [from, to] = [Math.max(0, at - MARGIN), at + WINDOW + MARGIN];
    const last = stretches.at(-1);
    if (last && from <= last.to && to - last.from <= MAX_TRACE_LINES) last.to = to;
    else stretches.push({ from, to });
  }
  return stretches.map(({ from, to }) => lines.slice(from, to).join('\n'));
}

/** A log in about `limit` characters: its distinct stack traces, wherever they are, and then its ends and errors. */
export function gistOfLog(log: string, limit: number): string {
  if (log.length <= limit) return log;
  // A trace inside a line of JSON has its line ends escaped.
  const lines = log.split('\n').flatMap((line) => line.split('\\n').map((part) => truncate(part, WIDTH)));
  const distinct = new Map(tracesIn(lines).map((trace) => [shapeOf(trace), trace]));
  const kept: string[] = [];
  let room = Math.floor(limit * 0.75);
  // People save a log just after the failure, so the latest traces count most.
  for (const trace of [...distinct.values()].reverse()) {
    if (room <= 0) break;
    kept.unshift(excerpt(trace, room));
    room -= trace.length;
  }
  const traces = kept.join('\n[…]\n');
  const rest = excerpt(foldLogs(lines.filter((line) => line.trim() !== '').join('\n')), limit - traces.length);
  return traces ? `${traces}\n\n[The rest of the log, shortened:]\n${rest}` : rest;
}
