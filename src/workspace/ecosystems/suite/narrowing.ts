/** How one runner is told to run only some tests. It may pick more than those. */
export interface Narrowing {
  /** Matches a command that starts the runner itself. */
  runner: RegExp;
  /** The arguments to add to `words`. Each test is the parts of its name: its groups, and last its title. */
  select(tests: string[][], words: string[]): string[];
  /** The argument after which they go. By default they go last. */
  after?: string;
}

export function titlesOf(tests: string[][]): string[] {
  return [...new Set(tests.map((parts) => parts.at(-1) ?? ''))];
}

/** Those titles without the parameters that follow the name of a function. */
export function functionsOf(tests: string[][]): string[] {
  return [...new Set(titlesOf(tests).map((title) => title.replace(/[ ([/].*/s, '')))];
}

/** A regular expression that finds any of `texts`. */
export function oneOf(texts: string[]): string {
  return [...new Set(texts)].map((text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')).join('|');
}
