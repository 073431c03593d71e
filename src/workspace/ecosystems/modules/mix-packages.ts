import { declarations, type PackageRules, pairs } from '../packages.ts';

export const mixPackages: PackageRules = {
  manifest: /(^|\/)mix\.exs$/,
  declared: (text) => declarations(text, /^[^#\n]*?\{:(?<name>\w+), *"(?<range>[<>=~\d][^"]*)"/),
  bareVersion: 'exact',
  locks: [
    {
      file: 'mix.lock',
      versions: (text) => pairs(text, /"(\w+)": \{:hex, :\w+, "([^"]+)"/),
      // Hex fetches a locked version by its number, and writes the rest of the entry anew.
      pin: (updates) =>
        updates.map(
          ({ name, from }) =>
            `sed 's/"${name}": {:hex, \\(:[a-z0-9_]*\\), .*}/"${name}": {:hex, \\1, "${from}"}/' mix.lock >"$TMPDIR/lock" && cp "$TMPDIR/lock" mix.lock`,
        ),
      remake: 'mix deps.get',
    },
  ],
  vendored: [{ folder: 'deps' }],
};
