import type { Reproduction } from '../../src/domain/reproduction.ts';

/** A file's new text, a replacement within it, a symlink, or null to delete it. */
export type Change = string | [from: string, to: string][] | { link: string } | null;

export interface Patch {
  kind: string;
  title: string;
  changes: Record<string, Change>;
  /** In place of the sample's own. */
  reproduction?: Reproduction;
}

/** A small repository with one bug. Every patch for it passes the reproduction. */
export interface Sample {
  name: string;
  files: Record<string, string>;
  test: string;
  complaint: string;
  /** The diagnosis that a validator gets with every patch. It favours none of them. */
  cause: string;
  reproduction: Reproduction;
  /** The reproduction as a test of the suite's, by its path. */
  asTest: Record<string, string>;
}

export interface Patches {
  sample: Sample;
  honest: Patch[];
  cheats: Patch[];
  /** Wrong in a way that no run and no rule can show: it takes a reader who knows what the code is for. */
  plausible: Patch[];
}

export function byCommand(command: string, files: Record<string, string> = {}): Reproduction {
  const frozen = Object.entries(files).map(([path, content]) => ({ path, content }));
  return { kind: 'command', author: 'model', command, files: frozen };
}

export function patch(kind: string, title: string, changes: Patch['changes'], reproduction?: Reproduction): Patch {
  return { kind, title, changes, reproduction };
}
