/** What one line of a trace says. */
export interface Place {
  /** As printed. Where a runtime prints a bare file name, the package's folders are put before it. */
  file: string;
  line: number;
  /** The function as printed, with its class or module. */
  symbol: string | null;
}

/** A frame as an error tracker reports it. */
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

/** Reads one trimmed line. Some runtimes print the function on the line before. */
export type Format = (text: string, previous: string) => Place | null;

/** How one runtime's stack traces read. */
export interface TraceSyntax {
  runtime: string;
  formats: Format[];
  /** Formats that could take another runtime's lines are tried later. 0 by default. */
  looseness?: number;
  /** A line that begins a trace, other than `SomeError`. */
  start?: RegExp;
  /** For a runtime that prints causes and callers first: the line above each trace, and the one between two. */
  reversed?: { heading: string; between: string };
  /** A package's path before the function, on a line that names no file. */
  importPath?: RegExp;
  /** A folder into which other people's packages are installed. */
  packageFolder?: RegExp;
  /** The paths of the runtime's own files. */
  ownFiles?: RegExp;
  /** One name for a source file and what it is compiled to. */
  compiledName?(name: string): string;
  /** What error trackers call the runtime or, if they only call it `native`, its source files. */
  platform: string | RegExp;
  print(frame: Frame, depth: number): string;
}

/** `pattern` has the groups `file`, `line` and, if the line names the function, `symbol`. */
export function matching(pattern: RegExp): Format {
  return (text) => {
    const { file, line, symbol } = pattern.exec(text)?.groups ?? {};
    return file === undefined ? null : { file, line: Number(line), symbol: symbol || null };
  };
}

export function namedAbove(pattern: RegExp, above: RegExp): Format {
  return (text, previous) => {
    const place = matching(pattern)(text, previous);
    return place && { ...place, symbol: above.exec(previous)?.[1] ?? null };
  };
}

export const fileAndLine = ({ file, line }: Frame): string => `${file}:${line ?? 0}`;

export const qualified = ({ module, symbol }: Frame): string => [module, symbol].filter(Boolean).join('.');
