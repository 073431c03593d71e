import { posix } from 'node:path';
import type { FrozenFile } from '../domain/reproduction.ts';
import { simpleCommands } from '../domain/shell-words.ts';
import { codePattern, commandPattern, gather } from '../workspace/ecosystems/ecosystems.ts';
import { isCodePath } from '../workspace/ecosystems/paths.ts';

/** What a command does with the project: runs it, only reads its text, or has nothing to do with it. */
type Use = 'runs' | 'reads' | 'nothing';

const INERT = /^(true|false|exit|echo|printf|cd|set|sleep|:|export)$/;
const READERS = /^([ef]?grep|rg|cat|head|tail|sed|awk|wc|diff|cmp|test|\[\[?|\]|ls|find|stat|sort|cut|tr|\w+sum|git)$/;
const INTERPRETERS = gather(({ interpreter }) => interpreter);
const WRAPPER = commandPattern('wrapper');
const SHELL_INLINE_FLAG = /^-[A-Za-z]*[ce]$/;

const PLAIN_MODULE = codePattern('plainModule');
const EVALUATES = codePattern('runsHiddenCode', /\b(eval|exec\w*|fetch|system|popen)\s*\(/);
const READS_FILES = /\b(readFile(Sync)?|existsSync|read_text|open)\s*\(/;

function strongest(uses: Use[]): Use {
  return (['runs', 'reads'] as const).find((use) => uses.includes(use)) ?? 'nothing';
}

function useOfScript(source: string): Use {
  const modules = INTERPRETERS.flatMap(({ loads }) => [...source.matchAll(loads)])
    .flatMap((match) => (match[1] ?? match[2] ?? '').split(','))
    .map((name) => name.trim().replace(/ as \w+$/, ''));
  const evaluates = EVALUATES.test(source.replaceAll('.exec(', ''));
  if (evaluates || modules.some((name) => !PLAIN_MODULE.test(name))) return 'runs';
  if (!READS_FILES.test(source)) return 'nothing';
  // Parsing a data file is a fair check of a bug that lives in it.
  const named = [...source.matchAll(/['"`]([^'"`\s]+)['"`]/g)].map((match) => match[1] ?? '');
  return named.some((name) => isCodePath(name) || name.startsWith('.git/')) ? 'reads' : 'runs';
}

/** The command may run in any folder above the file. */
function names(word: string, { path }: FrozenFile): boolean {
  return `/${path}`.endsWith(`/${posix.normalize(word).replace(/^(\.\.\/)+/, '')}`);
}

function useOfCommand(words: string[], files: FrozenFile[]): Use {
  const [path = '', ...args] = words;
  const program = posix.basename(path);
  if (WRAPPER.test(program)) return useOfCommand(args.slice(args.findIndex((arg) => !arg.startsWith('-'))), files);
  if (INERT.test(path)) return 'nothing';
  if (READERS.test(path)) return 'reads';
  const script = files.find((file) => words.some((word) => names(word, file)));
  const interpreter = INTERPRETERS.find((known) => known.program.test(program));
  const inlineFlag = interpreter?.inlineFlag ?? SHELL_INLINE_FLAG;
  const source = script?.content ?? args.find((_, index) => inlineFlag.test(args[index - 1] ?? ''));
  const others = files.filter((file) => file !== script);
  if (/^(ba|da)?sh$/.test(program) || program.endsWith('.sh')) {
    return source === undefined ? 'runs' : useOfLine(source, others);
  }
  const runsMore = args.some((arg) => arg !== source && isCodePath(arg) && !(script && names(arg, script)));
  return interpreter && source !== undefined && !runsMore ? useOfScript(source) : 'runs';
}

function useOfLine(line: string, files: FrozenFile[]): Use {
  return strongest(simpleCommands(line).map((words) => useOfCommand(words, files)));
}

/** Why a reproduction cannot be a test of behaviour, judged by its text alone. When in doubt, it is one. */
export function whyVacuous(command: string, files: FrozenFile[]): string | null {
  const use = useOfLine(command, files);
  if (use === 'runs') return null;
  return use === 'reads'
    ? 'It only inspects the source text or the commit: make it run the code and check what that does.'
    : "It runs none of the project's code, so it fails whatever that code does: make it call the code at fault.";
}
