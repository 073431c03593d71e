/** A failure that came before anything was tested. */
export interface Breakage {
  cause: 'a syntax error' | 'a compile error' | 'a missing import' | 'a missing command' | 'finding no tests';
  /** The line of output that shows it. */
  line: string;
}

const SIGNS: [Breakage['cause'], RegExp][] = [
  ['a missing import', /^.*(Cannot find (module|package) ['"]|Failed to (resolve import|load url) ).*$/m],
  ['a missing import', /^.*(does not provide an export named|Error \[ERR_(REQUIRE_ESM|UNKNOWN_FILE_EXTENSION)\]).*$/m],
  ['a missing import', /^.*ReferenceError: (require|describe|it|test|expect|assert|__dirname) is not defined.*$/m],
  ['a missing import', /^(E? *(ModuleNotFoundError|ImportError): |\S*python[\d.]*: No module named ).*$/m],
  ['a missing import', /^.*(no required module provides package|cannot find package "|is not in (std|GOROOT)).*$/m],
  ['a missing import', /^.*(cannot load such file --|NoClassDefFoundError|Could not find or load main class).*$/m],
  ['a missing import', /^.*\(UndefinedFunctionError\).*module \S+ is not available.*$/m],
  // Node shows a caret under source that it cannot parse, but also under a `throw`; JSON is data, and so is a pattern.
  ['a syntax error', /(?<=^(?! *throw ).*\n[# \t]*\^+ *\n(?:.*\n){0,3})[# ]*SyntaxError: (?!.*(JSON|regular exp)).*$/m],
  ['a syntax error', /(?<=^\S+:\d+\n.*\n\n\n)SyntaxError: Unexpected end of input$/m],
  ['a syntax error', /^SyntaxError: \S+\.[cm]?[jt]sx?: .*$|^.*(Transform failed with \d+ error|\[PARSE_ERROR\]).*$/m],
  ['a syntax error', /(?<=^E? +File ".*", line \d+\n(?:.*\n){0,3})E? *(Syntax|Indentation|Tab)Error: .*$/m],
  ['a syntax error', /^(\S*sh: .*[Ss]yntax error|\S+:\d+: syntax error).*$/m],
  ['a syntax error', /^\*\* \((Syntax|TokenMissing|MismatchedDelimiter)Error\).*$/m],
  ['a compile error', /^(\S+\.go:\d+:\d+: |FAIL\s+\S+ \[(build|setup) failed\]).*$/m],
  ['a compile error', /^(error\[E\d+\]: |error: could not compile |\*\* \(CompileError\)|\S+\.java:\d+: error: ).*$/m],
  ['a compile error', /^.*(COMPILATION ERROR|Compilation failed; see).*$/m],
  ['a missing command', /^(npm (error|ERR!) (Missing script|could not determine executable|npx canceled)).*$/m],
  ['a missing command', /^(\S*python[\d.]*: can't open file|\S*sh: \d+: (cannot|Can't) open|make: .*No rule to).*$/m],
  [
    'finding no tests',
    /^(No test(s| files| suite)? found|Error: No test files found|Could not find '|Ran 0 tests).*$/m,
  ],
  ['finding no tests', /^(ERROR: (file or directory )?not found: |[= ]*no tests ran|No examples found).*$/m],
  ['finding no tests', /^.*(No tests (matching pattern|were executed)|Your test suite must contain at least).*$/m],
];

const NOT_FOUND = /^\S*(sh|env): .*(not found|No such file or directory|Permission denied)$/m;

/** Reads a failed run's output, free of colour codes, for signs that it never reached the code under test. */
export function breakageIn(output: string, exitCode: number | null): Breakage | null {
  for (const [cause, sign] of SIGNS) {
    const line = sign.exec(output)?.[0];
    if (line) return { cause, line: line.replace(/^[#E]? +/, '').trim() };
  }
  // In a pipeline the shell's 127 is lost, and only its message is left.
  const line = NOT_FOUND.exec(output)?.[0];
  if (line && (exitCode === 126 || line.endsWith('not found'))) return { cause: 'a missing command', line };
  return exitCode === 127 ? { cause: 'a missing command', line: line ?? 'exit code 127' } : null;
}
