import type { Proof } from './proof.ts';

/** The tests that a change adds or alters, and what they do without the rest of it. */
export interface ChangedTests {
  /** With their fixtures and snapshots, and the source files whose inline tests or doctests changed. */
  files: string[];
  /**
   * - `fail`, `pass`: they ran on the base.
   * - `cannot-load`: they need code that the base lacks.
   * - `not-run`: the test command never reaches them.
   * - null: there are none, or the proof ended before that.
   */
  onBase: 'fail' | 'pass' | 'cannot-load' | 'not-run' | null;
  /** The tests that fail without the change, or without a part of new code, and pass with it. */
  names: string[];
}

/** The proof of a commit, a branch, a pull request or uncommitted work, by the tests that it brings. */
export interface ChangeProof extends Proof {
  changedTests: ChangedTests;
  /** The places, as `path` or `path:line`, without which every test still passes. */
  unneeded: string[];
}

/** Whether the change may go in without a person's look at the proof. */
export function holds({ outcome, flags }: Proof): boolean {
  return outcome === 'proven' && flags.every(({ level }) => level === 'note');
}
