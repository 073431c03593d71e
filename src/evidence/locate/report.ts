import { stripVTControlCharacters } from 'node:util';
import { anyOf, REVERSED_HEADINGS, TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import { type Frame, parseFrames } from '../traces/parse-frames.ts';
import { isFence, lineWeights } from './line-weights.ts';

/** A bug report, cut down to what says something about the bug. */
export interface Report {
  title: string;
  /** Each distinct line once, the title included. */
  lines: string[];
  /** How much each of `lines` counts: 1 if a person wrote it, and less in a pasted log. */
  weights: number[];
  frames: Frame[];
}

// Of a longer report both ends are read: people write above and below the log that they paste.
const MAX_TRACE_CHARACTERS = 200_000;
const MAX_TEXT_CHARACTERS = 50_000;
const MAX_LINE = 4000;
const MAX_TITLE = 200;

const IMPORT_PATH = new RegExp(anyOf(TRACES.map(({ importPath }) => importPath)));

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
  return parseFrames(line).reduce((rest, { file }) => rest.replace(file ?? '', ''), line);
}

/** Each line once, with its indentation. Lines of a log that differ only in their numbers are one. */
function distinctLines(text: string): string[] {
  const lines = new Map<string, string>();
  for (const whole of text.split(/[\r\n]+/)) {
    const line = stripVTControlCharacters(whole.slice(0, MAX_LINE)).trimEnd();
    // Every fence is kept, to tell where its block ends.
    const shape = isFence(line) ? `\n${lines.size}` : line.trim().replace(/\d+/g, '0');
    if (shape !== '' && !REVERSED_HEADINGS.includes(shape) && !lines.has(shape)) lines.set(shape, line);
  }
  return [...lines.values()];
}

export function readReport(text: string, isFromTemplate = (_line: string): boolean => false): Report {
  const written = withoutComments(bothEnds(text, MAX_TRACE_CHARACTERS));
  const [first = '', ...rest] = distinctLines(written);
  const title = withoutFramePaths(first.trim());
  const body = bothEnds(rest.join('\n'), MAX_TEXT_CHARACTERS).split('\n');
  const weights = lineWeights(body, isFromTemplate);
  return {
    title: title.slice(0, MAX_TITLE),
    lines: [title, ...body.filter((_, at) => weights[at] !== 0).map((line) => withoutFramePaths(line.trim()))],
    weights: [1, ...weights.filter((weight) => weight !== 0)],
    frames: parseFrames(written),
  };
}

/** An identifier in the report. */
export interface Mention {
  inTitle: boolean;
  /** Spelled or used as code somewhere, as `from_file`, `.render` and `load()` are and a plain word is not. */
  asCode: boolean;
  /** That of the weightiest line that has it. */
  weight: number;
}

const IDENTIFIER = /[A-Za-z_$][\w$]+/g;
const COMPOUND = /[a-z\d][A-Z]|[A-Z]{2}[a-z]|_/;

export function mentionsIn({ title, lines, weights }: Report): Map<string, Mention> {
  const mentions = new Map<string, Mention>();
  for (const [number, line] of lines.entries()) {
    for (const { 0: name, index } of line.matchAll(IDENTIFIER)) {
      const mention = mentions.get(name) ?? { inTitle: number === 0 && index < title.length, asCode: false, weight: 0 };
      mention.weight = Math.max(mention.weight, weights[number] ?? 1);
      const [before, after] = [line.charAt(index - 1), line.charAt(index + name.length)];
      mention.asCode ||= COMPOUND.test(name) || /[.`#]/.test(before) || /[(`]/.test(after);
      mentions.set(name, mention);
    }
  }
  return mentions;
}
