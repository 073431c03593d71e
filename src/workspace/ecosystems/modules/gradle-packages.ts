import {
  type Declaration,
  declarations,
  declarationsIn,
  type PackageRules,
  pairs,
  TOML_ENTRY,
  tomlTables,
} from '../packages.ts';

const COORDINATES = /["'](?<name>[\w.-]+:[\w.-]+):(?<range>\d[^"':@\s]*)/;
const MODULE = /module *= *"(?<name>[^"]+)", *version *= *"(?<range>[^"]+)"/;
const GRADLE = '$(test -x gradlew && echo ./gradlew || echo gradle) --no-daemon';

/** A catalog's version goes by the first library that refers to it. */
function declared(text: string): Declaration[] {
  const users = pairs(text, /module *= *"([^"]+)", *version\.ref *= *"([^"]+)"/);
  const versions = declarationsIn(text, tomlTables(/versions/), TOML_ENTRY).map((version) => ({
    ...version,
    name: users.find(([, key]) => key === version.name)?.[0] ?? version.name,
  }));
  return [...declarations(text, COORDINATES), ...declarations(text, MODULE), ...versions];
}

export const gradlePackages: PackageRules = {
  manifest: /(^|\/)((build|settings)\.gradle(\.kts)?|[^/]+\.versions\.toml)$/,
  declared,
  bareVersion: 'preferred',
  locks: [
    {
      file: 'gradle.lockfile',
      versions: (text) => pairs(text, /^([\w.-]+:[\w.-]+):([^=\s]+)=/),
      partial: true,
      // Another package may ask for a later version, but the lock never holds an earlier one.
      knows: (text, { name, range }) =>
        !/^[\d.]+$/.test(range) ||
        pairs(text, /^([\w.-]+:[\w.-]+):([^=\s]+)=/).every(
          ([one, version]) => one !== name || version.localeCompare(range, 'en', { numeric: true }) >= 0,
        ),
      remake: `${GRADLE} dependencies --write-locks`,
    },
  ],
  companions: /(^|\/)((settings|buildscript)-gradle\.lockfile|gradle\/verification-metadata\.xml)$/,
};
