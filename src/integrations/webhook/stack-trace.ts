export interface Frame {
  file: string;
  line: number | null;
  column: number | null;
  symbol: string;
  /** The class or package. */
  module: string;
  /** The line of source. */
  code: string;
}

export interface Thrown {
  type: string;
  message: string;
  /** Outermost first. */
  frames: Frame[];
}

/** Prints a chain of exceptions, the first cause first. */
type Printer = (chain: Thrown[]) => string;

const MAX_FRAMES = 50;
const MAX_CAUSES = 5;

function heading({ type, message }: Thrown): string {
  return [type, message].filter(Boolean).join(': ');
}

function place({ file, line }: Frame): string {
  return `${file}:${line ?? 0}`;
}

/** Most runtimes print the message, then the innermost frame first, and then the causes. */
function innermostFirst(print: (frame: Frame, depth: number) => string): Printer {
  return (chain) =>
    [...chain]
      .reverse()
      .map((thrown) => [heading(thrown), ...[...thrown.frames].reverse().map(print)].join('\n'))
      .join('\nCaused by: ');
}

function pythonFrame({ file, line, symbol, code }: Frame): string {
  return `  File "${file}", line ${line ?? 0}, in ${symbol || '<module>'}${code && `\n    ${code}`}`;
}

const python: Printer = (chain) =>
  chain
    .map((thrown) =>
      ['Traceback (most recent call last):', ...thrown.frames.map(pythonFrame), heading(thrown)].join('\n'),
    )
    .join('\n\nDuring handling of the above exception, another exception occurred:\n\n');

const qualified = ({ module, symbol }: Frame): string => [module, symbol].filter(Boolean).join('.');

const v8 = innermostFirst((frame) => `    at ${frame.symbol || '<anonymous>'} (${place(frame)}:${frame.column ?? 1})`);

const PRINTERS = new Map<string, Printer>([
  ['python', python],
  ['java', innermostFirst((frame) => `\tat ${qualified(frame)}(${place(frame)})`)],
  ['go', innermostFirst((frame) => `${qualified(frame)}()\n\t${place(frame)}`)],
  ['ruby', innermostFirst((frame) => `\tfrom ${place(frame)}:in '${frame.symbol}'`)],
  ['elixir', innermostFirst((frame) => `    ${place(frame)}: ${frame.symbol || frame.module}`)],
  ['rust', innermostFirst((frame, depth) => `  ${depth}: ${frame.symbol}\n      at ${place(frame)}`)],
]);

/** A trace as the platform's own runtime prints it, or else as Node does. Null if there is no frame. */
export function printTrace(platform: string, chain: Thrown[]): string | null {
  const kept = chain.slice(-MAX_CAUSES).map((thrown) => ({ ...thrown, frames: thrown.frames.slice(-MAX_FRAMES) }));
  // Sentry calls every compiled language `native`.
  const isRust = kept.some(({ frames }) => frames.some(({ file }) => file.endsWith('.rs')));
  return kept.some(({ frames }) => frames.length > 0) ? (PRINTERS.get(isRust ? 'rust' : platform) ?? v8)(kept) : null;
}
