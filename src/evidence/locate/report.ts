import { stripVTControlCharacters } from 'node:util';
import { type Frame, parseFrames } from '../traces/parse-frames.ts';

/** A bug report, cut down to what says something about the bug. */
export interface Report {
  title: string;
  /** Each distinct line once, the title included. */
  lines: string[];
  frames: Frame[];
}

const MAX_TRACE_CHARACTERS = 200_000;
const MAX_LINES = 1000;
const MAX_LINE = 2000;
const MAX_TITLE = 200;

// Issue forms and lists of installed versions read the same whatever the bug.
const FORM_HEADING = /^(?:#{1,6} [^`]{0,60}|\*\*[^*`]{0,80}\*\*:?|_No response_)$/;
const VERSION_LINE = /^[-*\s]*[\w.-]{1,40}(?::\s*|==|@|\s+)(?:v?\d+\.\d[\w.+-]*|None)$/;

function bothEnds<T extends { length: number; slice(from: number, to?: number): T }>(all: T, limit: number): T[] {
  return all.length <= limit ? [all] : [all.slice(0, limit / 2), all.slice(-limit / 2)];
}

function withoutComments(text: string): string {
  const [first = '', ...rest] = text.split('<!--');
  return first + rest.map((part) => (part.includes('-->') ? part.slice(part.indexOf('-->') + 3) : part)).join('');
}

export function readReport(text: string): Report {
  const distinct = new Set(
    withoutComments(text)
      .split(/[\r\n]+/)
      .map((line) => line.trim().slice(0, MAX_LINE)),
  );
  const [title = '', ...body] = [...distinct].map(stripVTControlCharacters).filter((line) => line !== '');
  const telling = body.filter((line) => !FORM_HEADING.test(line) && !VERSION_LINE.test(line));
  return {
    title: title.slice(0, MAX_TITLE),
    lines: [title, ...bothEnds(telling, MAX_LINES).flat()],
    frames: parseFrames(bothEnds(text, MAX_TRACE_CHARACTERS).join('\n')),
  };
}
