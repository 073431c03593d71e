const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Undoes git's C-style quoting, whose octal escapes are bytes and not characters. */
function unquote(name: string): string {
  if (!name.startsWith('"')) return name;
  const bytes = Buffer.from(name.slice(1, -1))
    .toString('latin1')
    .replace(/\\(?:([0-7]{3})|(.))/gs, (_, octal: string | undefined, letter: string) =>
      octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (ESCAPES[letter] ?? letter),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

/** The paths in the header of one file's diff. The diff library trims them, and so takes `a.js ` for `a.js`. */
export function pathsOf(header: string): { oldPath: string; path: string } {
  const [, from, to] = /\n(?:rename|copy) from ([^\n]+)\n(?:rename|copy) to ([^\n]+)/.exec(header) ?? [];
  if (from && to) return { oldPath: unquote(from), path: unquote(to) };
  // Either name may hold spaces, but without a rename the two are equally long.
  const names = header.slice('diff --git '.length).split('\n', 1)[0] ?? '';
  const path = unquote(names.slice(0, names.length / 2)).slice('a/'.length);
  return { oldPath: path, path };
}
