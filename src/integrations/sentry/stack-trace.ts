import { TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import type { Frame, TraceSyntax } from '../../workspace/ecosystems/frames.ts';

export interface Thrown {
  type: string;
  message: string;
  /** Outermost first. */
  frames: Frame[];
}

const MAX_FRAMES = 50;
const MAX_CAUSES = 5;

function heading({ type, message }: Thrown): string {
  return [type, message].filter(Boolean).join(': ');
}

/** Most runtimes print the message, then the innermost frame first, and then the causes. */
function printChain({ print, reversed }: TraceSyntax, chain: Thrown[]): string {
  if (reversed) {
    const traces = chain.map((thrown) => [reversed.heading, ...thrown.frames.map(print), heading(thrown)].join('\n'));
    return traces.join(`\n\n${reversed.between}\n\n`);
  }
  const traces = chain.map((thrown) => [heading(thrown), ...thrown.frames.toReversed().map(print)].join('\n'));
  return traces.reverse().join('\nCaused by: ');
}

/** A chain of exceptions, the first cause first, as the platform's own runtime prints it. Null if there is no frame. */
export function printTrace(name: string, chain: Thrown[]): string | null {
  const kept = chain.slice(-MAX_CAUSES).map((thrown) => ({ ...thrown, frames: thrown.frames.slice(-MAX_FRAMES) }));
  const files = kept.flatMap(({ frames }) => frames.map(({ file }) => file));
  const syntax =
    TRACES.find(({ platform }) => platform instanceof RegExp && files.some((file) => platform.test(file))) ??
    TRACES.find(({ platform }) => platform === name) ??
    // The loosest syntax suits an unknown platform best.
    TRACES.at(-1);
  return syntax && files.length > 0 ? printChain(syntax, kept) : null;
}
