export type Runtime = 'v8' | 'python' | 'go' | 'jvm' | 'ruby' | 'rust' | 'elixir';

/** What one line of a trace says. */
export interface Location {
  runtime: Runtime;
  /** As printed. For the JVM, which prints a bare file name, the package's folders are put before it. */
  file: string;
  line: number;
  /** The function as printed, with its class or module. */
  symbol: string | null;
}

/** Reads one trimmed line. Go and Rust print the function on the line before. */
type Format = (text: string, previous: string) => Location | null;

function matching(runtime: Runtime, pattern: RegExp): Format {
  return (text) => {
    const { file, line, symbol } = pattern.exec(text)?.groups ?? {};
    return file === undefined ? null : { runtime, file, line: Number(line), symbol: symbol || null };
  };
}

function namedAbove(format: Format, pattern: RegExp): Format {
  return (text, previous) => {
    const location = format(text, previous);
    return location && { ...location, symbol: pattern.exec(previous)?.[1] ?? null };
  };
}

const jvmLine = matching('jvm', /\bat (?:\S*\/)?(?<symbol>[\w$.<>-]+)\((?<file>[\w$-]+\.[a-z]+):(?<line>\d+)\)/);

const jvm: Format = (text, previous) => {
  const location = jvmLine(text, previous);
  const folders = location?.symbol?.split('.').slice(0, -2) ?? [];
  return location && { ...location, file: [...folders, location.file].join('/') };
};

/** The first format that reads a line wins, so the loosest come last. */
export const FORMATS: Format[] = [
  matching('python', /\bFile "(?<file>[^"]+)", line (?<line>\d+)(?:, in (?<symbol>\S+))?/),
  // pytest, then IPython.
  matching('python', /^(?<file>\S+\.py):(?<line>\d+):(?: in (?<symbol>\S+)| [\w.]+)?$/),
  matching('python', /^File (?<file>\S+\.py):(?<line>\d+), in (?<symbol>[\w.<>]+)/),
  jvm,
  namedAbove(
    matching('go', /^(?<file>(?:[A-Za-z]:)?[^:]+\.go):(?<line>\d+)(?: \+0x[\da-f]+.*| \(0x[\da-f]+\))?$/),
    /^(?:created by )?(\S+?)(?:\([^()]*\)| in goroutine \d+)?$/,
  ),
  matching('rust', /\bpanicked at (?:'.*', )?(?<file>\S+\.rs):(?<line>\d+)/),
  namedAbove(matching('rust', /^at (?<file>.+\.rs):(?<line>\d+)(?::\d+)?$/), /^\d+: +(?:0x[\da-f]+ - )?(.+)/),
  matching('elixir', /^(?:\([\w .+-]+\) )?(?<file>\S+\.(?:exs?|erl|h?eex)):(?<line>\d+): (?<symbol>.+)/),
  matching('ruby', /^(?:# |(?:\d+: )?from )?(?<file>(?:[A-Za-z]:)?[^:]+):(?<line>\d+):in [`'](?<symbol>[^']*)'/),
  matching('v8', /\bat (?:async )?(?:new )?(?<symbol>[^()]+?) \((?<file>.+?):(?<line>\d+):\d+\)/),
  matching(
    'v8',
    /(?:^|\s)at (?:async )?(?<file>(?:[A-Za-z]:\\|\/)[^:]+|\S+\.[a-z]\S*?|node:\S+?):(?<line>\d+):\d+(?: \{)?$/,
  ),
  // Vitest, then Firefox and Safari.
  matching('v8', /^❯ (?:(?<symbol>\S+) )?(?<file>\S+?):(?<line>\d+):\d+$/),
  matching('v8', /^(?<symbol>[\w$./<*]*)@(?<file>\S+?):(?<line>\d+):\d+$/),
];
