import type { Flag } from '../../../domain/proof.ts';
import type { Reproduction } from '../../../domain/reproduction.ts';
import { truncate } from '../../../domain/text.ts';
import { filePattern } from '../../../workspace/ecosystems/ecosystems.ts';
import { isProductPath, isUnreadablePath } from '../../../workspace/ecosystems/paths.ts';
import type { ProjectSecrets } from '../../../workspace/environment/project-secrets.ts';
import { type DiffLine, type Edit, editsOf, type FileDiff } from '../../../workspace/git/parse-diff.ts';

/** What the rules judge. Each file's diff holds its whole text. */
export interface Subject {
  /** All that would ship. */
  changes: FileDiff[];
  /** The same without the reproduction's files. */
  fix: FileDiff[];
  /** Files of the reproduction that the patch gives another content. */
  tampered: string[];
  reproduction: Reproduction | null;
  testCommand: string | null;
  /** Where the two commands run. */
  dir?: string;
  protectedPaths: string[];
  /** The project's `secrets` and `copy`. */
  secrets: Pick<ProjectSecrets, 'values' | 'isCopied'>;
  /** By path, the trimmed lines that earlier commits removed. */
  former: Map<string, Set<string>>;
}

export type Rule = (subject: Subject) => Flag[];

const SHOWN = 5;
const HASH_COMMENTS = filePattern('hashComments');

export function listed(items: string[]): string {
  const shown = items.slice(0, SHOWN).map((item) => truncate(item, 160));
  return shown.join(', ') + (items.length > SHOWN ? ` and ${items.length - SHOWN} more` : '');
}

/** One flag for all of `places`, or none if there are none. */
export function flagAt(rule: string, level: Flag['level'], places: string[], what: string): Flag[] {
  return places.length === 0 ? [] : [{ rule, level, detail: `${listed([...new Set(places)])}: ${what}` }];
}

export function pathsOf(files: FileDiff[]): string[] {
  return files.map(({ path }) => path);
}

export function isComment(line: string, path: string): boolean {
  if (HASH_COMMENTS.test(path)) return /^\s*#/.test(line);
  return /^\s*(\/\/|(\/\*|\*(?= |\/|$))((?!\*\/).)*(\*\/)?\s*$|\*\/\s*$)/.test(line);
}

/** The lines as one text, without those that are only comments. */
export function codeOf(lines: DiffLine[], path: string): string {
  return lines.flatMap(({ text }) => (isComment(text, path) ? [] : [text.slice(0, 2000)])).join('\n');
}

export function count(text: string, pattern: RegExp): number {
  return text.match(new RegExp(pattern, `${pattern.flags}g`))?.length ?? 0;
}

/** The fix's edits to the product, less those that only bring back lines it once had: a revert invents nothing. */
export function newCode({ fix, former }: Subject): { file: FileDiff; edit: Edit }[] {
  return fix
    .filter(({ path }) => isProductPath(path) && !isUnreadablePath(path))
    .flatMap((file) => editsOf(file).map((edit) => ({ file, edit })))
    .filter(({ edit }) => edit.added.some(({ text }) => text.trim() && !former.get(edit.path)?.has(text.trim())));
}
