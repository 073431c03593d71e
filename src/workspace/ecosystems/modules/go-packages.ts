import { declarations, type PackageRules, pairs } from '../packages.ts';

const REQUIREMENT = /^(?:require)?[ \t]+(?<name>[\w.~/-]+) (?<range>v\S+)(?!.*=>)/;

export const goPackages: PackageRules = {
  manifest: /(^|\/)go\.(mod|work)$/,
  declared(text) {
    // What stands in for a replaced module is not locked under its name.
    const replaced = pairs(text, /([\w.~/-]+)(?: v\S+)? (=>)/).map(([name]) => name);
    const required = text.replace(/^(?:exclude|retract) \([^)]*\)/gm, (block) => ' '.repeat(block.length));
    return declarations(required, REQUIREMENT)
      .filter(({ name }) => !replaced.includes(name))
      .map((one) => ({ ...one, indirect: text.startsWith(' // indirect', one.at + one.range.length) }));
  },
  bareVersion: 'exact',
  locks: [
    {
      file: 'go.sum',
      versions: (text) => pairs(text, /^(\S+) (v[^\s/]+)/),
      followsManifest: true,
      knows: (text, { name, range }) => text.includes(`${name} ${range}/go.mod `),
      remake: 'go mod tidy',
    },
    { file: 'vendor/modules.txt', versions: (text) => pairs(text, /^# (\S+) (v\S+)/), followsManifest: true },
  ],
  companions: /(^|\/)go\.work\.sum$/,
  vendored: [{ folder: 'vendor', fill: 'go mod vendor' }],
};
