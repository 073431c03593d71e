import { posix } from 'node:path';
import picomatch from 'picomatch';
import { type TestRef, titleOfTest } from '../../domain/failing-tests.ts';
import { simpleCommands } from '../../domain/shell-words.ts';
import { isRecord } from '../../text/is-record.ts';
import { anyOf, commandPattern, gather, sourcesOfRunner } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { Repository } from './repository.ts';

/** The tests that one call of a test runner picks. */
export interface Selection {
  /** Matches the files of its language. */
  language: RegExp;
  /** The folders that it searches, from the root. */
  folders: string[];
  /** Parts of the names of tests, in lower case. If there are none, it picks all. */
  terms: string[];
}

/** What a command starts from. */
export interface Targets {
  named: Set<string>;
  globbed: Set<string>;
  selections: Selection[];
  /** The commands that call no script or task that could be read. */
  commands: string[];
}

const LAUNCHER = commandPattern('launcher', /timeout \S+/, ...gather(({ commands }) => commands?.moduleRunner));
const RUNNER = commandPattern('test');
const TASK_RUNNER = commandPattern('taskRunner');
const SCRIPT_RUNNER = commandPattern('scriptRunner');
const TEST_WORD = anyOf([/t|tests?|spec|verify|check/, ...gather(({ commands }) => commands?.testTask)]);
const TEST_TASK = new RegExp(String.raw`^(?:\S*:)?${TEST_WORD}(?:[:_-]\S+)?$`);
const SELECTING_FLAG = anyOf([
  /-[tgen]|--(?:tests?|filter|f?grep|example|name|only)/,
  ...gather(({ commands }) => commands?.selectsTests),
]);
const SELECTS = new RegExp(`^${SELECTING_FLAG}(?:=(.*))?$`, 's');
const TEST_FLAGS = gather(({ testFlag }) => testFlag);
const RECIPE_READERS = gather(({ recipeOf }) => recipeOf);
const SCRIPT_MANIFESTS = gather(({ scripts }) => scripts?.manifest);
/** Commands that name a test runner without running it. */
const ONLY_NAMES = /^(?:echo|printf|grep|which|command|type) |^(?:\S+ )+(?:install|add|i) /;
const DEEPEST = 3;

/** The literal parts of a pattern such as `^TestA$/sub`, `CartTest#three` or `total and not slow`. */
function termsOf(pattern: string): string[] {
  return pattern
    .replace(/\bnot \S+/g, '')
    .split(/[|,#]|::| or | and /)
    .map((choice) => choice.replace(/^\W*(Test\w+)\$?\/.*/, '$1').replace(/^(?:[a-z]\w*\.)+(?=[A-Z])/, ''))
    .map((choice) => choice.split(/[^\p{L}\p{N}_ -]+/u).sort((a, b) => b.length - a.length)[0] ?? '')
    .map((term) => term.trim().toLowerCase())
    .filter((term) => /\D/.test(term) && term !== 'auto');
}

function withoutLauncher(words: string[]): string[] {
  const launcher = LAUNCHER.exec(words.join(' '))?.[0];
  const [program = '', ...args] = launcher ? words.slice(launcher.trim().split(' ').length) : words;
  return [posix.basename(program), ...args];
}

/** A command from its test runner on, whatever starts that: a package manager, a coverage tool, a loader of variables. */
function fromRunner(words: string[]): string[] {
  const line = words.join(' ');
  const runsTask = TASK_RUNNER.test(line) && words.some((word) => TEST_TASK.test(word));
  if (runsTask || ONLY_NAMES.test(line)) return words;
  const at = words.findIndex((_, index) => RUNNER.test(words.slice(index).join(' ')));
  return at === -1 ? words : words.slice(at);
}

function scriptsIn(manifest: string): Record<string, unknown> {
  try {
    const { scripts } = JSON.parse(manifest);
    return isRecord(scripts) ? scripts : {};
  } catch {
    // The run itself reports a manifest that is broken.
    return {};
  }
}

/** Reads a command, and the scripts and tasks that it calls, for the files and tests that they name. */
class CommandReader implements Targets {
  readonly named = new Set<string>();
  readonly globbed = new Set<string>();
  readonly selections: Selection[] = [];
  readonly commands: string[] = [];
  private readonly known: Set<string>;

  constructor(private readonly repository: Repository) {
    this.known = new Set(repository.paths);
  }

  async read(line: string, start: string, depth: number, extra: string[] = []): Promise<void> {
    let dir = start;
    const commands = simpleCommands(line.replace(/(?:>>?|\btee(?: -a)? )\s*[\w./-]+/g, ''));
    commands.at(-1)?.push(...extra);
    for (const words of commands) {
      if (words[0] === 'cd') dir = posix.join(dir, words[1] ?? '');
      else await this.readWords(words, dir, depth);
    }
  }

  private async readWords(all: string[], dir: string, depth: number): Promise<void> {
    const files = all.flatMap((word) => this.filesOf(word, dir));
    const words = withoutLauncher(all);
    const before = this.selections.length + this.globbed.size;
    const seen = this.commands.length;
    if (depth < DEEPEST) {
      for (const path of files.filter((file) => /\.(ba)?sh$|^[^.]*$/.test(file))) {
        await this.read(await this.repository.read(path), dir, depth + 1);
      }
      await this.readTask(words, dir, depth + 1);
    }
    if (this.commands.length === seen) this.commands.push(all.join(' '));
    // A task that shows how it runs the tests says more than its name does.
    if (this.selections.length + this.globbed.size === before)
      this.select(
        fromRunner(words),
        dir,
        files.some((path) => isTestPath(path) && isCodePath(path)),
      );
  }

  private filesOf(word: string, dir: string): string[] {
    const bare = word.replace(/^[\w.-]+=|^[<@]/, '').replace(/::.*|:\d+$/s, '');
    if (/[*?{]/.test(bare) && /^[^\s!]{1,200}$/.test(bare)) {
      const matches = picomatch(posix.join(dir, bare));
      const found = this.repository.paths.filter((path) => matches(path));
      for (const path of found) this.globbed.add(path);
      return found.slice(0, 1).filter((path) => path.includes('.'));
    }
    const spellings = [bare, ...gather(({ filesNamedBy }) => filesNamedBy?.(bare))];
    const paths = spellings.map((path) => this.repository.pathOf(path, dir)).filter((path) => this.known.has(path));
    for (const path of paths) this.named.add(path);
    return paths;
  }

  private async readTask([program = '', ...args]: string[], dir: string, depth: number): Promise<void> {
    const at = args.findIndex((arg) => !/^-|^run(-script)?$|=/.test(arg));
    const task = args[at] ?? '';
    const read = (name: string): Promise<string> => this.repository.read(posix.join(dir, name));
    if (SCRIPT_RUNNER.test(program)) {
      const extra = args.slice(at + 1).filter((arg) => arg !== '--');
      for (const manifest of SCRIPT_MANIFESTS) {
        const script = scriptsIn(await read(manifest))[task];
        if (typeof script === 'string') await this.read(script, dir, depth, extra);
      }
    }
    for (const recipeOf of RECIPE_READERS) {
      const recipe = await recipeOf(program, task, read);
      if (recipe) await this.read(recipe, dir, depth);
    }
  }

  private select(words: string[], dir: string, namesFiles: boolean): void {
    const line = words.join(' ');
    const task = TASK_RUNNER.test(line) ? words.findIndex((word, at) => at > 0 && TEST_TASK.test(word)) : -1;
    const testFlag = TEST_FLAGS.find(({ program, flag }) => words[0] === program && words.includes(flag))?.flag;
    if (!RUNNER.test(line) && task === -1 && !testFlag) return;
    const [folders, terms]: [string[], string[]] = [[], []];
    for (const [at, word] of words.entries()) {
      const previous = words[at - 1] ?? '';
      const folder = posix.join(dir, word.replace(/\/?\.\.\.$/, '')).replace(/\/$/, '');
      // Before the task, `--filter` picks a package.
      if (at === 0 || at === task || (at < task && !word.startsWith('-D'))) continue;
      if (word.startsWith('-')) terms.push(...termsOf(SELECTS.exec(word)?.[1] ?? ''));
      else if (SELECTS.test(previous) && !previous.includes('=') && previous !== testFlag) {
        terms.push(...termsOf(word));
      } else if (word.includes('::')) terms.push(...termsOf(word.replace(/.*::/, '')));
      else if (this.repository.paths.some((path) => path.startsWith(`${folder}/`))) folders.push(folder);
      else if (at > task && !/^-[\w-]*\w$/.test(previous) && /^(?!run$|discover$|test$)[\w-]+$/.test(word)) {
        terms.push(...termsOf(word));
      }
    }
    // Given files, a runner searches no folder, and its terms only pick among their tests.
    if (folders.length === 0 && !namesFiles) folders.push(dir);
    this.selections.push({ language: sourcesOfRunner(line), folders, terms });
  }
}

/** `dir` is where the command runs, from the repository's root. */
export async function targetsOf(repository: Repository, command: string, dir: string): Promise<Targets> {
  const reader = new CommandReader(repository);
  await reader.read(command, dir, 0);
  return reader;
}

/** Picks tests that are known by name, whichever command runs them. */
export function selectionOf(tests: TestRef[], dir: string): Selection {
  const titles = tests.filter(({ unloaded }) => !unloaded).map(({ name }) => titleOfTest(name));
  return { language: /./, folders: [dir], terms: titles.flatMap(termsOf) };
}

export function covers({ language, folders }: Selection, path: string): boolean {
  return language.test(path) && folders.some((folder) => /^\.?$/.test(folder) || path.startsWith(`${folder}/`));
}

const DECLARED_NAME =
  /\b(?:(?:func|def|fn|fun|void|class|mod|function) +(?:\([^)]*\) )?|mark\.)(?:\w+|`.*`)|\b(?:test|it|describe|context|suite|specify|run)\b[\w.]*[ (]\s*['"`].*/g;

/** Those of `terms` that are in the name of a test or a suite in `text`. */
export function termsDeclared(text: string, terms: string[]): string[] {
  const names = text.toLowerCase().match(DECLARED_NAME) ?? [];
  return terms.filter((term) => names.some((name) => name.includes(term)));
}
