import { type Format, fileAndLine, matching, type TraceSyntax } from '../frames.ts';

const ERLANG_TERM = /\{'?([\w.]+)'?,\s*'?([^,']+)'?,\s*(?:\d+|\[.*?\]),\s*\[\{file,\s*"([^"]+)"\},\s*\{line,\s*(\d+)\}/;

const erlangTerm: Format = (text) => {
  const [, module, name, file, line] = ERLANG_TERM.exec(text) ?? [];
  return file ? { file, line: Number(line), symbol: `${module}:${name}` } : null;
};

// A crash report breaks the term before its list of places.
const restOfTerm = matching(/^\[\{file,\s*"(?<file>[^"]+)"\},(?:\s*\{line,\s*(?<line>\d+)\}|$)/);

/** Elixir and Erlang. */
export const beamTraces: TraceSyntax = {
  runtime: 'elixir',
  sources: /\.(?:exs?|erl)$/,
  formats: [
    matching(/^\((?<package>\w+)[\w .+-]*\) (?<file>lib\/\S+\.(?:ex|h?eex)):(?<line>\d+): (?<symbol>.+)/, {
      fromRoot: true,
    }),
    matching(/^(?:\([\w .+-]+\) )?(?<file>\S+\.(?:exs?|erl|h?eex)):(?<line>\d+): (?<symbol>.+)/),
    matching(/^\(\w+ \d[\w.+-]*\) (?<symbol>(?:[A-Z]\w*\.)+[\w?!]+)(?:\/\d+$|\()/),
    matching(/^in (?:function|call from) +(?<symbol>\S+:\S+\/\d+)(?: \((?<file>[^,]+), line (?<line>\d+)\))?$/),
    matching(/^in (?:function|call from) +(?<symbol>\S+:\S+\/\d+) \((?<file>.+):(?<line>\d+)\)$/),
    erlangTerm,
    restOfTerm,
  ],
  start: /\*\* (?:\(|exception)|exception (?:error|exit|throw)|stacktrace:/,
  packageFolder: /deps/,
  ownSymbols: /^(?:erlang|lists|maps|gen_\w+|proc_lib|erl_eval):|^(?:Enum|Map|Kernel|GenServer|Task)\./,
  platform: 'elixir',
  print: (frame) => `    ${fileAndLine(frame)}: ${frame.symbol || frame.module}`,
};
