import { truncate } from '../../../domain/text.ts';
import { FrameFiles } from '../../traces/frame-files.ts';
import type { Frame } from '../../traces/parse-frames.ts';
import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

function describe({ line, symbol }: Frame, trace: string): string {
  return `in ${trace}${line ? ` at line ${line}` : ''}${symbol ? `, in ${truncate(symbol, 60)}` : ''}`;
}

/** Frames in the repository; the nearer to the failure, the stronger. Frames of libraries and tests do not add distance. */
export async function traceSignal({ report, run, files, paths, pace }: Survey): Promise<Clues> {
  const source = new Set(files.filter(({ kind }) => kind === 'source').map(({ path }) => path));
  const ran = new Set(run?.frames);
  const frameFiles = new FrameFiles(paths, files);
  const clues: Clues = new Map();
  let nearer = new Set<string>();
  for (const frame of [...ran, ...report.frames]) {
    if (frame.depth === 0) nearer = new Set();
    const matches = frameFiles.match(frame);
    const why = (): string => describe(frame, ran.has(frame) ? "the reproduction's stack trace" : 'the stack trace');
    for (const { path, likelihood } of matches) {
      keepStrongest(clues, path, { strength: likelihood / Math.sqrt(1 + nearer.size), why });
    }
    const own = matches.find(({ path }) => source.has(path));
    if (own) nearer.add(own.path);
    await pace();
  }
  return clues;
}
