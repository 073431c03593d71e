import type { Narrowing } from './narrowing.ts';
import type { OutputParser, TestResults } from './results.ts';

/** How an ecosystem's runners are brought to their last test, and asked for a report. */
export interface SuiteRules {
  /** The programs whose arguments are looked at. An interpreter's also go by the script or module that it starts. */
  programs?: string[];
  interpreters?: string[];
  /** The first that applies is used. */
  runners?: RunnerOptions[];
  narrowings?: Narrowing[];
  /** The programs that hand further arguments to a manifest's script, some only after a `separator`. */
  scriptCalls?: { program: string; separator?: string }[];
  /** Written to `$kit`, a folder outside the tree. */
  files?: Record<string, string>;
  /** Lines of shell that run ahead of the command. */
  prelude?: string[];
  /** The variable that names the shell of a manifest's `scripts`, unless a file of the project's sets one. */
  scriptShell?: { variable: string; unless: [file: string, holds: RegExp]; prelude: string };
  reports?: ReportFormat[];
  /** Each shows, in the output of a run, that it left tests out. */
  stopped?: RegExp[];
  /** Options on a command line that stop a run early. */
  stopOptions?: RegExp;
  /** Settings that stop a run early, and that no option overrides. */
  stopSettings?: [file: RegExp, holds: RegExp][];
  /** Anywhere in a command: a runner that finds its own tests, and either gets to their end or shows that it has not. */
  knownRunner?: RegExp;
  /** In the output of a run that an option added here has kept from failing. */
  ignoredFailure?: RegExp;
  /** The variables with which one more run gets past the tests that crashed in `outputs`; null if the last had none. */
  pastCrashes?(outputs: string[]): Record<string, string> | null;
  /** A line above the output of one package among several. Its first group is the package. */
  packageHeading?: RegExp;
  /** Turns a runner's stream of events into the text that it would have printed. */
  decode?(output: string): string;
}

/** Patterns are those of `case` in the shell. Options are words of shell, and may use `$kit` and `$report`. */
export interface RunnerOptions {
  /** Matches the path of the program, or of the script that an interpreter starts, after a slash. */
  program: string;
  /** These match all the arguments as one text, with a space at each end. */
  when?: string;
  unless?: string;
  /** Arguments to take out, each with a number that follows it. */
  drop?: string;
  add?: string;
  /** The argument next to which options go. By default they go last, or before `--`. */
  before?: string;
  after?: string;
  /** A line of shell to run first. */
  prelude?: string;
  report?: { format: string; add: string; unless?: string };
  /** It starts other runners, whose arguments are looked at in turn. */
  startsRunners?: true;
}

export interface ReportFormat {
  /** The name of the file that a runner is asked for. */
  name: string;
  /** Or the files that the runner writes in the tree anyway, in a project with such a manifest. */
  inTree?: { manifest: RegExp; glob: string };
  parse(text: string): TestResults | Promise<TestResults>;
  /** The parsers that find the same tests in the output. */
  replaces: OutputParser[];
}

/** Loaded on first use: the parser of XML is slow to load. */
export async function readJunit(xml: string): Promise<TestResults> {
  const { parseJunit } = await import('./junit.ts');
  return parseJunit(xml);
}
