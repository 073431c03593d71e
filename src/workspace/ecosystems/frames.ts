/** What one line of a trace says. */
export interface Place {
  /** As printed, or null if only the function is. Where a runtime prints a bare name, the package's folders come first. */
  file: string | null;
  line: number | null;
  /** The function as printed, with its class or module. */
  symbol: string | null;
  /** `file` starts at the root of its package's sources, so a file with only a part of that path is another one. */
  fromRoot?: boolean;
  /** The package that holds the file, where the line says so. */
  package?: string;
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
  /** The source files that its frames can stand for. */
  sources: RegExp;
  /** A line that begins a trace, other than `SomeError`. It may be a frame itself. */
  start?: RegExp;
  /** For a runtime that prints causes and callers first: the line above each trace, and the one between two. */
  reversed?: { heading: string; between: string };
  /** The line above a trace that runs the other way than is usual for this runtime. */
  otherOrder?: RegExp;
  /** A package's path before the function, on a line that names no file. */
  importPath?: RegExp;
  /** A folder into which other people's packages are installed. */
  packageFolder?: RegExp;
  /** The paths of the runtime's own files. */
  ownFiles?: RegExp;
  /** The functions of the runtime itself, for frames that name no file. */
  ownSymbols?: RegExp;
  /** A function's name as in the source, without what the compiler added. */
  plainSymbol?(symbol: string): string;
  /** The path that the file would have on disk, for a runtime that abbreviates it. */
  fullPath?(printed: string): string;
  /** One name for a source file and what it is compiled to. */
  compiledName?(name: string): string;
  /** What error trackers call the runtime or, if they only call it `native`, its source files. */
  platform: string | RegExp;
  print(frame: Frame, depth: number): string;
}

/** `pattern` has the groups `file`, `line`, `symbol` and `package`, as far as the line tells them. */
export function matching(pattern: RegExp, facts: Pick<Place, 'fromRoot'> = {}): Format {
  return (text) => {
    const groups = pattern.exec(text)?.groups;
    if (!groups) return null;
    const { file, line, symbol, package: owner } = groups;
    const place = { file: file || null, line: line ? Number(line) : null, symbol: symbol || null, ...facts };
    return owner ? { ...place, package: owner } : place;
  };
}

/** The names in a symbol that a compiler has mangled, each of which follows its length: `4shop4Cart`. */
export function demangled(symbol: string): string {
  const names: string[] = [];
  const length = /\D{0,4}?(\d+)/y;
  for (let found = length.exec(symbol); found; found = length.exec(symbol)) {
    names.push(symbol.slice(length.lastIndex, length.lastIndex + Number(found[1])));
    length.lastIndex += Number(found[1]);
  }
  return names.join('.');
}

export function namedAbove(pattern: RegExp, above: RegExp): Format {
  return (text, previous) => {
    const place = matching(pattern)(text, previous);
    return place && { ...place, symbol: above.exec(previous)?.[1] ?? null };
  };
}

export const fileAndLine = ({ file, line }: Frame): string => `${file}:${line ?? 0}`;

export const qualified = ({ module, symbol }: Frame): string => [module, symbol].filter(Boolean).join('.');
