import type {
  CodeRole,
  CommandRole,
  Ecosystem,
  FileRole,
  InlineTests,
  OutputRole,
  SandboxNeeds,
  Variables,
} from './ecosystem.ts';
import { cargo } from './modules/cargo.ts';
import { composer } from './modules/composer.ts';
import { go } from './modules/go.ts';
import { gradle } from './modules/gradle.ts';
import { jvm } from './modules/jvm.ts';
import { maven } from './modules/maven.ts';
import { mix } from './modules/mix.ts';
import { npm } from './modules/npm/npm.ts';
import { otherLanguages } from './modules/other-languages.ts';
import { python } from './modules/python/python.ts';
import { ruby } from './modules/ruby.ts';

/** In the order in which their set-ups run. */
export const ECOSYSTEMS: Ecosystem[] = [npm, python, go, cargo, ruby, mix, maven, gradle, composer];

/** With the modules that have no package manager of their own. */
export const MODULES: Ecosystem[] = [...ECOSYSTEMS, jvm, otherLanguages];

export const BY_RANK = MODULES.toSorted((a, b) => (a.rank ?? 0) - (b.rank ?? 0));

/** The loosest come last, since the first that reads a line wins. */
export const TRACES = gather(({ traces }) => traces).sort((a, b) => (a.looseness ?? 0) - (b.looseness ?? 0));

/** The lines above traces that have their causes and callers first. */
export const REVERSED_HEADINGS = TRACES.flatMap(({ reversed }) => reversed?.heading ?? []);

/** One part of every module that has it, as one list. */
export function gather<T>(pick: (ecosystem: Ecosystem) => T | T[] | undefined): T[] {
  return MODULES.flatMap((ecosystem) => pick(ecosystem) ?? []);
}

export function sandboxVariables(pick: (needs: SandboxNeeds) => Variables | undefined): Variables {
  return Object.assign({}, ...MODULES.map(({ sandbox = {} }) => pick(sandbox)));
}

/** The source of a pattern that matches what any of `patterns` does. */
export function anyOf(patterns: (RegExp | undefined)[]): string {
  return `(?:${patterns.flatMap((pattern) => pattern?.source ?? []).join('|') || '(?!)'})`;
}

/** Globs know `*`, `[a-z]` and `{a,b}`. */
function globPattern(glob: string): RegExp {
  const body = glob
    .replace(/^\//, '')
    .replaceAll('.', '\\.')
    .replaceAll('*', '[^/]*')
    .replace(/\{(.*?)\}/g, (_, choices: string) => `(?:${choices.replaceAll(',', '|')})`);
  return new RegExp(`${glob.startsWith('/') ? '^' : '(?:^|/)'}${body}${glob.endsWith('/') ? '' : '$'}`);
}

/** Matches the paths that have `role` in any ecosystem. Here and below, `common` is what belongs to none of them. */
export function filePattern(role: FileRole, ...common: string[]): RegExp {
  return new RegExp(anyOf([...gather(({ files }) => files?.[role]), ...common].map(globPattern)));
}

/** Matches the source files of the language whose tool `line` runs, or of all if that does not tell. */
export function sourcesOfRunner(line: string): RegExp {
  const owner = ECOSYSTEMS.find(({ commands = {} }) =>
    new RegExp(`^${anyOf([commands.test, commands.taskRunner].flat())}(?: |$)`).test(line),
  );
  // Maven and Gradle share their languages.
  const sources = owner && (owner.files?.source ?? jvm.files?.source);
  return sources ? new RegExp(anyOf(sources.map(globPattern))) : filePattern('source');
}

/** One pattern for each glob of `role`. */
export function filePatterns(role: FileRole): RegExp[] {
  return gather(({ files }) => files?.[role]).map(globPattern);
}

/** Finds the module that gives a path this role. */
export function moduleFinder(role: FileRole): (path: string) => Ecosystem | undefined {
  const patterns = MODULES.map(({ files }) => new RegExp(anyOf((files?.[role] ?? []).map(globPattern))));
  return (path) => MODULES.find((_, at) => patterns[at]?.test(path));
}

const holderOfTests = moduleFinder('holdsTests');

export function inlineTestsOf(path: string): InlineTests | undefined {
  return holderOfTests(path)?.inlineTests;
}

export function folderNames(role: 'dependencies' | 'leftovers'): string[] {
  return [...new Set(gather(({ files }) => files?.[role]))].map((glob) => glob.slice(0, -1));
}

export function commandPattern(role: CommandRole, ...common: RegExp[]): RegExp {
  return new RegExp(`^${anyOf([...gather(({ commands }) => commands?.[role]), ...common])}(?: |$)`);
}

export function codePattern(role: CodeRole, ...common: RegExp[]): RegExp {
  return new RegExp(anyOf([...gather(({ code }) => code?.[role]), ...common]), 'm');
}

export function outputPattern(role: OutputRole, ...common: RegExp[]): RegExp {
  return new RegExp(anyOf([...gather(({ output }) => output?.[role]), ...common]), 'm');
}
