import type { FilePatch } from './loose-diff.ts';

/** What a patch does to which file. `from` is null for a new file, and `to` for a deleted one. */
export interface PatchTarget {
  from: string | null;
  to: string | null;
  /** Null to keep the file's own. */
  mode: string | null;
  /** A copy leaves `from` in place. */
  copy: boolean;
}

const ESCAPED: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

export function fromBytes(latin1: string): string {
  return Buffer.from(latin1, 'latin1').toString();
}

/** A name as git or diff writes it: quoted in the manner of C, or followed by a tab and a date. */
function decode(name: string): string {
  const quoted = /^"((?:[^"\\]|\\.)*)"/.exec(name)?.[1];
  const bytes = quoted?.replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPED[code] ?? code),
  );
  return fromBytes(bytes ?? name.replace(/\t.*| +$/, '')).replace(/^\.\//, '');
}

/** Null if the headers name no file. Whether `a/` is a prefix or a folder is settled by what `exists`. */
export function targetOf({ headers }: FilePatch, exists: (path: string) => boolean): PatchTarget | null {
  const header = (start: string): string | undefined =>
    headers.find((line) => line.startsWith(`${start} `))?.slice(start.length + 1);
  const mode = (header('new file mode') ?? header('new mode'))?.trim() ?? null;
  const [source, destination] = ['from', 'to'].map((side) => header(`rename ${side}`) ?? header(`copy ${side}`));
  if (source && destination) return { from: decode(source), to: decode(destination), mode, copy: !header('rename to') };

  const [, gitOld, , gitNew] = /^("?(?:a\/)?(.+)) ("?(?:b\/)?\2)$/.exec(header('diff --git') ?? '') ?? [];
  const [old, next] = [header('---') ?? gitOld, header('+++') ?? gitNew].map((name) => name && decode(name));
  if (!old || !next) return null;
  const bare = (name: string): string => name.replace(/^[ab]\//, '');
  if (old === '/dev/null' || header('new file mode')) {
    const unprefixed = gitOld !== undefined && gitOld === gitNew;
    return { from: null, to: unprefixed ? next : next.replace(/^b\//, ''), mode, copy: false };
  }
  const deleted = next === '/dev/null' || header('deleted file mode') !== undefined;
  const names = deleted ? [old] : [next, old];
  const spellings = old === next ? [old, bare(old)] : [...names.map(bare), ...names];
  const path = spellings.find(exists) ?? bare(deleted ? old : next);
  return { from: path, to: deleted ? null : path, mode, copy: false };
}
