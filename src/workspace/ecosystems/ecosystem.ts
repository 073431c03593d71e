import type { TraceSyntax } from './frames.ts';
import type { PackageRules } from './packages.ts';
import type { OutputParser } from './suite/results.ts';
import type { SuiteRules } from './suite/rules.ts';

/** All that warroom knows of one package manager and its language. Each part is optional. */
export interface Ecosystem {
  name: string;
  /** Globs for the end of a path. One that ends in `/` is a folder, and one that starts with `/` is at the root. */
  files?: Partial<Record<FileRole, string[]>>;
  /** Null if the folder is not of this ecosystem. */
  setUp?(folder: Folder, installed: (program: string) => boolean): Promise<SetUp | null>;
  /** Ecosystems that share this name build the same code, so a folder is set up by the first that applies. */
  platform?: string;
  /** A review runs all that apply. One of the kind `test` may also be the project's test command. */
  checks?: [manifest: string, holds: RegExp, kind: CheckKind, line: string][];
  /** Where set-up puts the programs that checks call by name. */
  programFolder?: string;
  /** More ways to find the project's test command. The first that applies wins. */
  tests?: [manifest: string, holds: RegExp, line: string][];
  /** Replacements that make a command of a CI workflow fit a workspace. One that leaves nothing drops the command. */
  fromCi?: [RegExp, string][];
  /** For a set-up that fails with such output: how to try it again. */
  workarounds?: [RegExp, Workaround][];
  /** Where several ecosystems offer tests, the lowest wins, and then the first in the list. 0 by default. */
  rank?: number;
  /** The test command by the files' names alone, for when no manifest of any ecosystem gives one. */
  guessTest?(paths: string[]): string | null;
  /** A JSON manifest with `scripts`: the command that runs one, those that are checks, and the test runners' keys. */
  scripts?: { manifest: string; run: string; checks: [CheckKind, RegExp][]; runnerKeys: string[] };
  /** A file of tasks, and what in a command shows that it is used. */
  taskFiles?: Record<string, RegExp>;
  /** The package's own name: the group of `name` in a manifest at the root, or else that of `manifest` in its path. */
  packageName?: { manifest: RegExp; name?: RegExp };
  /** The files that a word of a command may stand for, other than by their paths. */
  filesNamedBy?(word: string): string[];
  /** For telling whether a script runs the project. The groups of `loads` are the names of modules. */
  interpreter?: { program: RegExp; inlineFlag: RegExp; loads: RegExp };
  /** For the files that are `holdsTests`. */
  inlineTests?: InlineTests;
  /** The comments or strings of its source that document it, and what marks an example in one as a test. */
  doctests?: { docs: RegExp; example: RegExp };
  /** How to make a function of its source do nothing, and still load. */
  earlyReturns?: EarlyReturn[];
  /** For the files that are `sharesNames`. */
  sharedNames?: SharedNames;
  /** A program that runs tests once it has this flag, wherever the flag stands. */
  testFlag?: { program: string; flag: string };
  /** The commands of a task, if `program` is this tool and its file of tasks has one of that name. */
  recipeOf?(program: string, task: string, read: Folder['read']): Promise<string | undefined>;
  commands?: Patterns<CommandRole>;
  code?: Patterns<CodeRole>;
  output?: Patterns<OutputRole>;
  testParsers?: OutputParser[];
  suite?: SuiteRules;
  /** Lines that name an error, with the groups `type` and `message`, if not as `SomeError: message`. */
  errorLines?: RegExp[];
  /** Lines which show that a run broke before it tested anything. */
  breakage?: [BreakageCause, RegExp][];
  /** Lines which show that something was not there. The group `name` is what, where the line tells. */
  missing?: [Missing, RegExp][];
  packages?: PackageRules;
  traces?: TraceSyntax | TraceSyntax[];
  sandbox?: SandboxNeeds;
  cache?: CacheRules;
}

export type CheckKind = 'build' | 'test' | 'lint' | 'generated';

export type BreakageCause =
  'a missing import' | 'a syntax error' | 'a compile error' | 'a missing command' | 'finding no tests';

/** `tests`: the script or the tests that the command asks for. `manifest`: the file that marks a project's folder. */
export type Missing = 'service' | 'host' | 'variable' | 'manifest' | 'tool' | 'tests' | 'package' | 'file';

type Patterns<Role extends string> = Partial<Record<Role, RegExp | RegExp[]>>;

export type FileRole =
  | 'source'
  | 'script' // Source that a command runs by its path.
  | 'template' // No source, yet worth an audit.
  | 'declaration' // Types without code.
  | 'packageEntry' // Imported by its folder's name.
  | 'hashComments'
  | 'indented' // Indentation has a meaning.
  | 'manifest'
  | 'compilerManifest' // Beside it, running the tests means compiling.
  | 'lock'
  | 'neededAsWritten' // The tools fail once a checkout undoes what set-up wrote to it.
  | 'setUpInput' // No manifest, yet it decides what set-up installs.
  | 'setUpLayout' // Likewise, but by its presence alone.
  | 'setUpOutput' // Written by set-up outside the folders of dependencies, and holds nothing of the source.
  | 'readInPassing' // Set-up may read it, and keeps nothing of it.
  | 'dependencies' // Folders of installed packages, with nothing built from the project's own source.
  | 'installed' // Those of them that no project commits.
  | 'leftovers' // Folders that test runs leave about.
  | 'vendored'
  | 'generated'
  | 'minified'
  | 'compiled'
  | 'test'
  | 'holdsTests' // Source with its tests inside.
  | 'sharesNames' // Sees what the other files of its folder declare.
  | 'sharesClasses' // Uses the classes of its package without an import.
  | 'oneLanguage' // The files of each glob can load each other, whatever their endings.
  | 'program' // By this name, without its ending, a script is the product.
  | 'snapshot'
  | 'credentials'
  | 'runnerConfig'
  | 'folderSetUp' // Among tests, it is loaded before those of its folder.
  | 'testSetUp' // Loaded before every test.
  | 'buildConfig'; // May hold a `testSetting`.

/** Each matches the first words of a command. */
export type CommandRole =
  | 'packageManager' // Installs, before a verb such as `install` or `add`.
  | 'launcher' // Runs the rest of the command.
  | 'wrapper' // A launcher that only finds the program named after its flags.
  | 'moduleRunner' // A launcher that is called by its path.
  | 'selectsTests' // Not first words, but a flag whose value picks tests by name.
  | 'taskRunner' // Its arguments say what it does, as do these two, which are single words anywhere in it.
  | 'testTask'
  | 'lintTask'
  | 'scriptRunner' // Runs a manifest's `scripts`.
  | 'install'
  | 'test'
  | 'lint'
  | 'typeCheck' // Not first words, but anywhere in a build that checks types.
  | 'generate'
  | 'build'
  | 'ship';

/** Each is looked for in code of any language. */
export type CodeRole =
  | 'declaresTest'
  | 'definesFunction' // A first line with no keyword and no brace. Its group is the name.
  | 'continuesFunction' // Starts a line of a function that is indented no more than its first.
  | 'calledByOtherName' // The name of a function that callers know by its class or its file.
  | 'skipsTest'
  | 'asserts'
  | 'testHook'
  | 'testSetting'
  | 'patchesAssertions'
  | 'alwaysEqual'
  | 'sniffsTests'
  | 'exitsWithSuccess'
  | 'swallowsError'
  | 'handlesError' // Raises, checks or drops an error, other than by `try`, `catch`, `throw` or `raise`.
  | 'importWord' // A word that marks a line as an import.
  | 'readsInput'
  | 'runsHiddenCode' // Runs code that no import names.
  | 'plainModule'; // The name of a module that cannot be the project's.

export type OutputRole =
  | 'failedAssertion'
  | 'neverEnded' // A runner's own time limit, a deadlock that the runtime saw, or memory running out.
  | 'errorPrefix' // May stand before `SomeError: message`.
  | 'messageFollows' // Ends a line whose error message is on the next.
  | 'absentName' // An error about a function or argument that does not exist.
  | 'inlineScript' // The file name that a trace gives to a script from the command line.
  | 'missingTool'
  | 'noTestRan' // Of one package or target, so it counts only without `someTestRan`.
  | 'someTestRan'
  | 'boilerplate' // Printed around every failure of the tool, and says nothing of this one.
  | 'logPrefix' // Stands before the level of a log line, such as `warn`.
  | 'errorLabel' // Starts each line of the tool's own errors.
  | 'seriousWarning' // Printed as a warning, yet it tells what stopped the run.
  | 'namesTest' // A line that only announces a test or its result.
  | 'quotedSource' // Starts a line of source in a trace.
  | 'tellingRaise' // What the runtime raises in a quoted line that `missing` needs to see.
  | 'undefinedName' // Stands before a name that the code lacks, which is no variable of the environment.
  | 'wrongValue' // Shows what a test got or wanted.
  | 'passesOn' // The type of an error that may carry another program's output.
  | 'continuesTrace' // Starts a line that is not indented, yet belongs to the log entry above.
  | 'libraryFrame' // A frame in the runtime or a dependency.
  | 'advisory'; // The start of a security advisory's id.

/** Tests that stand in a source file, handled apart from the product's code around them. */
export interface InlineTests {
  /** The `wanted` tests that are not so in `before`, with the helpers beside them. Empty if there is nothing. */
  extract(source: string, before: string, wanted: (test: string) => boolean): string;
  /** Any version of the file with those tests in it. Nothing else in it changes. */
  insert(source: string, tests: string): string;
  /** The file without its tests, for comparing. */
  product(source: string): string;
}

export interface EarlyReturn {
  /** Matches each named function up to where its body starts. */
  opens: RegExp;
  /** What to put there, given the match's groups. A later choice is for when the one before does not compile. */
  code(groups: Record<string, string | undefined>, path: string): string[];
}

/** How the test files of a folder serve each other without an import. */
export interface SharedNames {
  /** How a line starts that declares one of the names `used`. */
  declarations(used: string[]): string[];
  /** Whether a file sets up all the tests of its folder, or may help one with those names in some other way. */
  mayServe(lines: string[], used: string[]): boolean;
}

/** One folder of a repository. */
export interface Folder {
  has(path: string): boolean;
  /** Empty if there is no such file. */
  read(path: string): Promise<string>;
  /** The folders that hold it, nearest first. One of them may be the root of its workspace. */
  above: OuterFolder[];
}

export interface OuterFolder extends Omit<Folder, 'above'> {
  /** The way to it from the inner folder, such as `../..`, and the way back, such as `apps/cart`. */
  up: string;
  down: string;
}

export interface SetUp {
  setup: string | null;
  /** For a folder whose own files imply no test command. */
  test?: string;
  /** Turns the usual test command into the one that fits this set-up. */
  adapt?(test: string): string;
}

export type Variables = Record<string, string>;

/** A way round something that this machine cannot do as the project asks. The project's own `env` overrides it. */
export interface Workaround {
  variables: Variables;
  /** Left out of the set-up command. */
  withoutFlag?: string;
  /** A sentence that tells the user what is done otherwise. */
  note: string;
}

export interface SandboxNeeds {
  /** The public registries. */
  hosts?: string[];
  /** The operator's variables that name registries and certificates. A password in their URLs counts as a sign-in. */
  registryVariables?: string[];
  /** What the operator's own files say of registries. */
  readSettings?(user: UserSettings): Promise<RegistrySettings>;
  /** The operator's credentials for those registries, in a form that ends with set-up. */
  signIn?(context: SignInContext): Promise<SignIn>;
  /** For a set-up from which the sign-ins are withheld: it has to make do with what is cached. */
  signedOutVariables?: Variables;
  /** Its tools take passwords from the file that `NETRC` names. */
  readsNetrc?: true;
  /** Variables that hold a list of flags. The operator's, warroom's and the project's are joined, in that order. */
  flagVariables?: string[];
  /** Values for `inherited` and `flagVariables` from the operator's files. */
  storedSettings?(user: UserSettings): Record<string, string | undefined>;
  /** Those of the operator's flags that would break in the sandbox. */
  localFlags?: RegExp;
  /** Folders that are needed whole: the variable that names each, and its usual place in the home, if any. */
  toolchains?: Record<string, string | null>;
  /** A folder with one of these in it is a whole toolchain. */
  toolchainMarks?: string[];
  /** Files in a toolchain's folder that may hold a token or cannot work read-only. */
  hidden?: string[];
  /** The operator's variables that every command gets. */
  inherited?: string[];
  variables?(home: string): Variables;
  /** Offline, the cache is read-only: leave out one that a tool must write to, and turn off retries. */
  cacheVariables?(cacheDir: string, phase: 'set-up' | 'offline'): Variables;
  /** For tools that ignore `HTTP_PROXY`. */
  proxyVariables?(proxy: URL, env: Variables): Variables;
}

/** What may be kept from one run to the next. */
export interface CacheRules {
  /** An install is not reused once one of these programs has changed. */
  programs?: string[];
  /** For manifests at the root: the text without what no install depends on, such as the project's own version. */
  installedPart?: Record<string, (text: string, setup: string) => string>;
  /** A command that makes the `folder` of other manifests fit these, faster than it installs anew. */
  updatesInPlace?: { command: RegExp; folder: string };
  /** Folders of the home with downloads that the tool must be able to write. A set-up starts with the last saved. */
  downloads?: string[];
  /** What among those was built from the source, relative to the home. */
  builtAmongDownloads?(home: string): Promise<string[]>;
  /** Names of folders that tools write among the dependencies as they run. An install with them counts as unchanged. */
  toolCaches?: string[];
  /** Whether set-up left a copy of the project's own source among the packages. */
  holdsSourceCopy?(root: string, home: string): Promise<boolean>;
  /** In the output of a set-up that exits 0, yet may not have fetched everything. */
  ignoredFailure?: RegExp;
  /** Caches that are keyed by content and safe to share, each as its variable and a name for its folder. */
  compilerCaches?: Variables;
  /** By the name of a lock file: where the operator's own cache would have the downloads that it names. */
  userDownloads?: Record<string, (lock: string, user: UserSettings) => Promise<Download[]>>;
  builds?: BuildRules;
  warmUp?: WarmUp;
}

/** Compiles the dependencies of a project with `manifest` and runs no test, ahead of an untrusted command that would. */
export interface WarmUp {
  manifest: string;
  neededBy: RegExp;
  line: string;
  userCache?: UserCompilerCache;
}

/** The operator's own cache of the same compiler, which a project's first build may copy from. */
export interface UserCompilerCache {
  /** One of `compilerCaches`. */
  variable: string;
  folder(user: UserSettings): string;
  /** Prints what the first build would look up there. It compiles nothing, and runs no code of the project's. */
  line: string;
  /** The files of `folder` that its output names, each after those that it refers to. */
  entries(output: string, folder: string): Promise<Download[]>;
}

/** A file of the operator's, and its place in one of the project's caches. */
export interface Download {
  from: string;
  to: string;
  /** It is left out unless it has this hash. Without one, its tool checks it. */
  hash?: { algorithm: string; hex: string };
}

/** A checked-out tree. `has`, `read` and `paths` know only its tracked files. */
export interface BuiltTree extends Pick<Folder, 'has' | 'read'> {
  root: string;
  paths(): string[];
}

/** What a build tool leaves in the tree and brings up to date by itself. Folders end in `/`. */
export interface BuildRules {
  outputs(untracked: string[], tree: BuiltTree): Promise<string[]>;
  /** Whether the tool would miss this change to a tracked file, so that `output` has to go. */
  spoiledBy?(change: { path: string; removed: boolean }, output: string): boolean;
  /** What in an output could pass for a result of the next run, such as a program or a test report. */
  results?(folder: string): Promise<string[]>;
  /** The tool records a step only once it is whole, so its outputs may stay after a run that was cut short. */
  survivesKill?: boolean;
  /** In the output of a build that stopped halfway, after which the tool may miss what is left to do. */
  failed?: RegExp;
  /** The tool cannot tell apart two versions of a file from the same second. */
  wholeSeconds?: boolean;
  /** A run reads these outputs and not their sources. */
  standsInForSource?: boolean;
  /** The parts of an output that hold nothing of the project's own code. */
  thirdParty?: {
    applies(tree: BuiltTree): boolean;
    parts(folder: string, tree: BuiltTree, output: string): Promise<string[]>;
  };
}

/** Where the operator's own settings are. */
export interface UserSettings {
  env: NodeJS.ProcessEnv;
  home: string;
  configHome: string;
}

export interface RegistrySettings {
  /** Values for `registryVariables`. */
  variables?: Record<string, string | undefined>;
  /** Written in the sandbox, for settings that have no variable. They stay, so they hold no credential. The shell expands `folder`. */
  files?: { folder: string; name: string; text: string }[];
  /** What set-up must reach besides the URLs in those, as in `allowHosts`. */
  hosts?: string[];
  proxy?: string;
}

export interface SignInContext extends UserSettings {
  /** Where `SignIn.files` will be. */
  folder: string;
  /** The project's own files of this name: the one in its `dir`, and the one at its root. */
  projectFiles(name: string): Promise<string[]>;
  /** Whether set-up may have these credentials of the registry at `url`; null where only a variable's name tells of it. */
  admit(registry: { url: string | null; name?: string }, ...credentials: string[]): boolean;
  /** Notes a setting that cannot be passed on, with the remedy. */
  leaveOut(sentence: string): void;
}

export interface SignIn {
  variables: Variables;
  files?: Record<string, string>;
}

/** The nearest folder above whose `manifest` matches `holds`. */
export async function workspaceRoot({ above }: Folder, manifest: string, holds: RegExp): Promise<OuterFolder | null> {
  for (const outer of above) if (outer.has(manifest) && holds.test(await outer.read(manifest))) return outer;
  return null;
}

export function setUpBy(manifest: string, setup: string): Ecosystem['setUp'] {
  return async ({ has }) => (has(manifest) ? { setup } : null);
}
