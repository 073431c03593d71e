import type { Mirror } from '../../workspace/git/mirror.ts';
import type { Forge } from './forge.ts';

/** The tip of a pull request's base, brought into the mirror. The forge is asked, since a user's checkout may lag. */
export async function fetchBase(forge: Forge, mirror: Mirror, branch?: string): Promise<string> {
  const tip = forge.hosted && (await forge.fetchBranch(mirror, branch ?? (await mirror.defaultBranch())));
  return tip || mirror.resolve();
}
