import { stripVTControlCharacters } from 'node:util';
import { anyOf, REVERSED_HEADINGS, TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import { type Frame, parseFrames } from '../traces/parse-frames.ts';

/** A bug report, cut down to what says something about the bug. */
export interface Report {
  title: string;
  /** Each distinct line once, the title included. */
  lines: string[];
  frames: Frame[];
}

// Of a longer report both ends are read: people write above and below the log that they paste.
const MAX_TRACE_CHARACTERS = 200_000;
const MAX_TEXT_CHARACTERS = 50_000;
const MAX_LINE = 4000;
const MAX_TITLE = 200;

// Issue forms and lists of installed versions read the same whatever the bug.
const FORM_HEADING = /^(?:#{1,6} [^`]{0,60}|\*\*[^*`]{0,80}\*\*:?|_No response_)$/;
const IMPORT_PATH = new RegExp(anyOf(TRACES.map(({ importPath }) => importPath)));
const VERSION_LINE = /^[-*\s]*[\w.-]{1,40}(?::\s*|==|@|\s+)(?:v?\d+\.\d[\w.+-]*|None)$/;

function bothEnds(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit / 2)}\n${text.slice(-limit / 2)}`;
}

function withoutComments(text: string): string {
  const [first = '', ...rest] = text.split('<!--');
  return first + rest.map((part) => (part.includes('-->') ? part.slice(part.indexOf('-->') + 3) : part)).join('');
}

/** Frames are weighed by their place in the trace. As words, a library's paths would accuse the repository's namesakes. */
function withoutFramePaths(line: string): string {
  if (line.endsWith(')') && IMPORT_PATH.test(line)) return line.replace(IMPORT_PATH, '');
  return parseFrames(line).reduce((rest, { file }) => rest.replace(file, ''), line);
}

export function readReport(text: string): Report {
  const written = withoutComments(bothEnds(text, MAX_TRACE_CHARACTERS));
  const distinct = new Set(
    written.split(/[\r\n]+/).map((line) => stripVTControlCharacters(line.slice(0, MAX_LINE)).trim()),
  );
  const [title = '', ...body] = [...distinct].filter((line) => line !== '' && !REVERSED_HEADINGS.includes(line));
  const telling = body.filter((line) => !FORM_HEADING.test(line) && !VERSION_LINE.test(line));
  const kept = bothEnds(telling.join('\n'), MAX_TEXT_CHARACTERS).split('\n');
  return {
    title: withoutFramePaths(title).slice(0, MAX_TITLE),
    lines: [title, ...kept].map(withoutFramePaths),
    frames: parseFrames(written),
  };
}

/** An identifier in the report. */
export interface Mention {
  inTitle: boolean;
  /** Spelled or used as code somewhere, as `from_file`, `.render` and `load()` are and a plain word is not. */
  asCode: boolean;
}

const IDENTIFIER = /[A-Za-z_$][\w$]+/g;
const COMPOUND = /[a-z\d][A-Z]|[A-Z]{2}[a-z]|_/;

export function mentionsIn({ title, lines }: Report): Map<string, Mention> {
  const mentions = new Map<string, Mention>();
  for (const [number, line] of lines.entries()) {
    for (const { 0: name, index } of line.matchAll(IDENTIFIER)) {
      const mention = mentions.get(name) ?? { inTitle: number === 0 && index < title.length, asCode: false };
      const [before, after] = [line.charAt(index - 1), line.charAt(index + name.length)];
      mention.asCode ||= COMPOUND.test(name) || /[.`#]/.test(before) || /[(`]/.test(after);
      mentions.set(name, mention);
    }
  }
  return mentions;
}
