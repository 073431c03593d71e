import { posix } from 'node:path';
import { isEnvPath } from '../../workspace/confine.ts';
import { filePatterns } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isGeneratedPath } from '../../workspace/ecosystems/paths.ts';
import type { Code } from '../code.ts';
import { type Definition, definitionsOf } from './outline.ts';

export interface SourceFile {
  path: string;
  lines: string[];
  definitions: Definition[];
}

const LIMITS = { files: 250, searchBytes: 2_000_000, searchMs: 20_000 };
const LANGUAGES = filePatterns('source');

/** What other files call this one in an import. */
export function stemOf(path: string): string {
  return posix.basename(path).replace(/\..*/, '');
}

export function sameLanguage(one: string, other: string): boolean {
  return LANGUAGES.some((language) => language.test(one) && language.test(other));
}

/** Reads and searches the code under review, within limits that hold however large the repository is. */
export class SourceFiles {
  private readonly known = new Map<string, Promise<SourceFile | null>>();

  constructor(
    private readonly code: Pick<Code, 'mirror' | 'tree'>,
    private readonly redact: (text: string) => string,
  ) {}

  read(path: string): Promise<SourceFile | null> {
    if (!this.known.has(path) && this.known.size < LIMITS.files) this.known.set(path, this.load(path));
    return this.known.get(path) ?? Promise.resolve(null);
  }

  /** The source files with one of these words in them. */
  async holding(words: string[]): Promise<string[]> {
    return words.length === 0 ? [] : this.search(['-F', '-w', ...words.flatMap((word) => ['-e', word])]);
  }

  /** The source files with a line that may define one of `names`. Only reading the file tells. */
  async defining(names: string[]): Promise<string[]> {
    if (names.length === 0) return [];
    const name = `(${names.map((word) => word.replaceAll('$', '[$]')).join('|')})`;
    const patterns = [
      `^[^=(]*(\\([^()]*\\) )?[[:alnum:]_>?)]]? +[*&]?([[:alnum:]_]+(\\.|::))*${name}([^[:alnum:]_.]|$)`,
      `^[[:space:]]*([[:alnum:]_]+\\.)*${name} ?([=:]|\\(.*[{(,>]$)`,
    ];
    return this.search(['-E', ...patterns.flatMap((pattern) => ['-e', pattern])]);
  }

  private async search(options: string[]): Promise<string[]> {
    const { mirror, tree } = this.code;
    const limits = { maxBytes: LIMITS.searchBytes, timeoutMs: LIMITS.searchMs };
    const { stdout } = await mirror.try(['grep', '-I', '-l', '-z', ...options, tree, '--'], limits);
    return String(stdout)
      .split('\0')
      .map((entry) => entry.slice(tree.length + 1))
      .filter((path) => isCodePath(path) && !isGeneratedPath(path));
  }

  private async load(path: string): Promise<SourceFile | null> {
    const bytes = isEnvPath(path) ? null : await this.code.mirror.readFile(this.code.tree, path);
    if (!bytes) return null;
    const split = (text: string): string[] => (text === '' ? [] : text.replace(/\n$/, '').split('\n'));
    const lines = split(this.redact(bytes.toString()));
    // Hiding a key of several lines would shift the numbers of all that follow.
    if (lines.length !== split(bytes.toString()).length) return null;
    return { path, lines, definitions: isCodePath(path) ? definitionsOf(lines) : [] };
  }
}
