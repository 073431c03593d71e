import { declarations, declarationsIn, type PackageRules, pairs, TOML_ENTRY, tomlTables } from '../packages.ts';

const TABLES = tomlTables(/(?:.*\.)?(?:dev-|build-)?dependencies/);
const OWN_TABLE = /^\[.*dependencies\.(?<name>[\w-]+)\](?:\r?\n(?!\[).*)*?\r?\nversion *= *"(?<range>[^"]*)"/;

export const cargoPackages: PackageRules = {
  manifest: /(^|\/)Cargo\.toml$/,
  declared(text) {
    const lineAt = (at: number): string => text.slice(text.lastIndexOf('\n', at) + 1).split('\n', 1)[0] ?? '';
    return [...declarationsIn(text, TABLES, TOML_ENTRY), ...declarations(text, OWN_TABLE)]
      .filter(({ at }) => !/\bpath *=/.test(lineAt(at)))
      .map((one) => ({ ...one, name: /\bpackage *= *"([^"]+)"/.exec(lineAt(one.at))?.[1] ?? one.name }));
  },
  bareVersion: 'compatible',
  locks: [
    {
      file: 'Cargo.lock',
      versions: (text) => pairs(text, /^name = "(.+)"\r?\nversion = "(.+)"\r?\nsource = /),
      // The first update may move the other packages, which are then known only by name.
      pin: (updates) =>
        updates.map(
          ({ name, from, to }) =>
            `cargo update -p ${name}@${to} --precise ${from} || cargo update -p ${name} --precise ${from}`,
        ),
      remake: 'cargo update --workspace',
    },
  ],
  vendored: [{ folder: 'vendor', fill: 'cargo vendor' }],
};
