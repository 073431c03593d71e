import { type Frame, parseFrames } from './parse-frames.ts';

/** What a failing run of the reproduction tells of where the fault lies. */
export interface FailingRun {
  /** The tracked files that it read. Empty if that is not known. */
  loaded: string[];
  /** Those of the stack traces in its output. */
  frames: Frame[];
}

const MAX_OUTPUT = 50_000;
const MAX_FRAMES = 60;

/** Few enough to store with each run. A failure is told at the end of the output. */
export function framesOfOutput(output: string): Frame[] {
  return parseFrames(output.slice(-MAX_OUTPUT)).slice(0, MAX_FRAMES);
}
