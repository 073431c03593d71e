/** A state of a shared file. Versions count up from 1; a null hash means that there is no file. */
export interface FileVersion {
  version: number;
  hash: string | null;
}

export const UNKNOWN: FileVersion = { version: 0, hash: null };

export interface CopyState {
  stored: FileVersion;
  /** What the copy was when it last agreed with the store. */
  agreed: FileVersion;
  /** The hash of the copy now. */
  local: string | null;
}

/** `set-aside` takes the stored file too, after it has given the copy another name. */
export type CopyMove = 'agree' | 'take' | 'publish' | 'leave' | 'set-aside';

/** How a machine's copy and the store come together again, without losing what either side alone has. */
export function nextCopyMove({ stored, agreed, local }: CopyState, mayPublish: boolean): CopyMove {
  if (local === stored.hash) return 'agree';
  // A store that was restored from a backup has never seen what this copy agreed with.
  const seen = agreed.version < stored.version || (agreed.version === stored.version && agreed.hash === stored.hash);
  const base = seen ? agreed.hash : null;
  if (local === base) return 'take';
  if (local === null) return mayPublish && stored.hash === base ? 'publish' : 'take';
  if (stored.hash === base || stored.hash === null) return mayPublish ? 'publish' : 'leave';
  return 'set-aside';
}
