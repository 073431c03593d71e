import type { DependencyUpdate } from '../../domain/evidence.ts';

/** How an ecosystem asks for packages and locks their versions. */
export interface PackageRules {
  /** Matches the paths of the files that ask for packages. */
  manifest: RegExp;
  declared(text: string, path: string): Declaration[];
  /** What a version with no operator asks for. `preferred`: the tool may choose another. */
  bareVersion: 'exact' | 'compatible' | 'preferred';
  locks: LockFormat[];
  /** Files that change along with the lock file, such as patches of packages. */
  companions?: RegExp;
  /** Committed copies of packages: their folder beside the lock file, and the command that fills it. */
  vendored?: { folder: string; fill?: string }[];
}

export interface Declaration {
  name: string;
  /** The version or range as written, and where it starts in the text. */
  range: string;
  at: number;
  indirect?: boolean;
}

export type Named = [name: string, version: string];

export interface LockFormat {
  /** Its path from the folder that it locks. */
  file: string;
  /** The manifests that it locks, if not all of the ecosystem's. */
  of?: RegExp;
  /** The packages from elsewhere that it holds. */
  versions(text: string): Named[];
  /** It only vouches for versions that the manifest chooses. */
  followsManifest?: true;
  /** It need not hold every package that is asked for. */
  partial?: true;
  /** The ranges that it records for the manifest in `folder`; null if that is not one of its workspace. */
  asks?(text: string, folder: string): Named[] | null;
  /** Whether it has an entry for this very range. */
  knows?(text: string, declaration: Declaration): boolean;
  /** Finds its digest of the manifest's dependencies. */
  digest?: RegExp;
  /** Commands that each lock packages at `from` in place of `to`. They may fail, and may write to the manifest. */
  pin?(updates: DependencyUpdate[]): string[];
  /** Brings it into step with the manifest, and changes no more than that takes. */
  remake?: string;
}

/** One declaration for each match of `pattern`, which has the groups `name` and `range`. `offset` is that of `text`. */
export function declarations(text: string, pattern: RegExp, offset = 0): Declaration[] {
  return [...text.matchAll(new RegExp(pattern, 'dgm'))].map(({ groups, indices }) => ({
    name: groups?.name ?? '',
    range: groups?.range ?? '',
    at: offset + (indices?.groups?.range?.[0] ?? 0),
  }));
}

/** The declarations inside each match of `section`. */
export function declarationsIn(text: string, section: RegExp, pattern: RegExp): Declaration[] {
  return [...text.matchAll(new RegExp(section, 'gm'))].flatMap((match) => declarations(match[0], pattern, match.index));
}

/** The name and version in each match of `pattern`, which are its first two groups. */
export function pairs(text: string, pattern: RegExp): Named[] {
  return [...text.matchAll(new RegExp(pattern, 'gm'))].map(([, name = '', version = '']) => [name, version]);
}

export const JSON_ENTRY = /"(?<name>[^"\n]+)"\s*:\s*"(?<range>[^"\n]*)"/;
export const TOML_ENTRY = /^"?(?<name>[\w.-]+)"? *= *(?:\{[^}\n]*?\bversion *= *)?"(?<range>[^"\n]*)"/;

/** Matches the tables of a TOML file whose heading matches `heading`. */
export function tomlTables(heading: RegExp): RegExp {
  return new RegExp(String.raw`^\[(?:${heading.source})\].*(?:\r?\n(?!\[).*)*`);
}
