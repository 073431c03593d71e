import {
  type Declaration,
  declarations,
  declarationsIn,
  type Named,
  type PackageRules,
  pairs,
  TOML_ENTRY,
  tomlTables,
} from '../../packages.ts';

const NAME = String.raw`(?<name>[A-Za-z][\w.-]*)(?:\[[\w, -]*\])? *`;
/** The hashes belong to the version, and go where it goes. */
const LINE = new RegExp(String.raw`^[ \t]*${NAME}(?<range>[<>=!~]=?[^\s#\\]+(?:[^\n#]*\\\r?\n[ \t]*--hash=\S+)*)`);
const QUOTED = new RegExp(String.raw`["']${NAME}\(?(?<range>(?:[<>=!~]=?[^"';)\n]*)?)[^"\n]*?["']`);
const LISTS = /^(?:dependencies|dev-dependencies) *= *\[(?:"[^"]*"|'[^']*'|#.*|[^\]"'#])*\]/;
const GROUPS = tomlTables(/project\.optional-dependencies|dependency-groups/);
const KEYED = tomlTables(/tool\.poetry\.(?:group\.[\w-]+\.|dev-)?dependencies|(?:dev-)?packages/);
const PINNED = /["'](?<name>[A-Za-z][\w.-]*)(?:\[[\w, -]*\])? *(?<range>[<>=!~]=[^"';\n]*)/;

const normal = (name: string): string => name.toLowerCase().replace(/[_.-]+/g, '-');
const normalised = (all: Named[]): Named[] => all.map(([name, version]) => [normal(name), version]);

function declaredAsWritten(text: string, path: string): Declaration[] {
  if (path.endsWith('.py')) return declarations(text, PINNED);
  if (!/\.toml$|Pipfile$/.test(path)) return declarations(text, LINE);
  // Blanked and not removed, so that each range keeps its place.
  const bare = text.replace(/(?<=^|\s)#.*|\{ *include-group.*?\}/gm, (rest) => ' '.repeat(rest.length));
  return [
    ...[LISTS, GROUPS].flatMap((section) => declarationsIn(bare, section, QUOTED)),
    ...declarationsIn(bare, KEYED, TOML_ENTRY).filter(({ name }) => name !== 'python'),
  ];
}

const lockedVersions = (text: string): Named[] =>
  normalised(pairs(text, /^name = "(.+)"\r?\nversion = "(.+)"(?!\r?\nsource = \{ (?:editable|virtual))/));

export const pythonPackages: PackageRules = {
  manifest:
    /(^|\/)(pyproject\.toml|setup\.(py|cfg)|Pipfile|([^/]*(requirements|constraints)[^/]*|requirements\/[^/]+)\.(txt|in))$/,
  declared: (text, path) => declaredAsWritten(text, path).map((one) => ({ ...one, name: normal(one.name) })),
  bareVersion: 'exact',
  locks: [
    {
      file: 'uv.lock',
      of: /pyproject\.toml$/,
      versions: lockedVersions,
      partial: true,
      knows(text, { name, range }) {
        const clauses = (of: string): string => of.replace(/\s/g, '').split(',').sort().join();
        const entries = pairs(text, /\{ name = "([^"]+)"((?:, .*)?) \}/).filter(([one]) => one === name);
        return entries.some(
          ([, rest]) =>
            /\b(editable|virtual|git|url|path|directory) = /.test(rest) ||
            clauses(/specifier = "(.*?)"/.exec(rest)?.[1] ?? '') === clauses(range),
        );
      },
      pin: (updates) => [`uv lock ${updates.map(({ name, from }) => `-P ${name}==${from}`).join(' ')}`],
      remake: 'uv lock',
    },
    {
      file: 'poetry.lock',
      of: /pyproject\.toml$/,
      versions: lockedVersions,
      partial: true,
      digest: /^content-hash = .*/m,
      pin: (updates) => [`poetry add --lock ${updates.map(({ name, from }) => `${name}==${from}`).join(' ')}`],
      // Poetry 2 keeps locked versions by itself, and has no such flag.
      remake: '{ poetry lock --no-update || poetry lock; }',
    },
    {
      file: 'Pipfile.lock',
      of: /Pipfile$/,
      versions: (text) => normalised(pairs(text, /^ {8}"([^"]+)": \{[^{}]*?"version": "==([^"]+)"/)),
      partial: true,
      digest: /"sha256": .*/,
    },
    {
      file: 'requirements.txt',
      of: /requirements\.in$/,
      versions: (text) => normalised(pairs(text, /^([\w.-]+)(?:\[.*\])?==([^\s;\\]+)/)),
    },
  ],
};
