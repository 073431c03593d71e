import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Project } from '../../domain/project.ts';
import { digest } from '../../text/digest.ts';
import type { Workaround } from '../ecosystems/ecosystem.ts';
import { removePaths } from './files.ts';
import { Slot } from './slots.ts';
import { Snapshots } from './snapshots.ts';

const KEPT_INSTALLS = 12;
const KEPT_BUILDS = 4;

/** What a set-up did, and so which trees it may serve. Paths are relative to the tree's root. */
export interface InstallFacts {
  /** Of the set-up command, the project's variables and the toolchains. */
  recipe: string;
  manifests: string;
  /** The manifests that it never opened, and the key of the rest. */
  unread?: { paths: string[]; key: string };
  /** Set if its tool can bring it up to date for other manifests, so long as this `settingsKey` holds. */
  updatableWith?: string;
  /** What it took to get the set-up through. Later commands need their variables too. */
  workarounds?: Workaround[];
  /** The other tracked files that it read, and their fingerprint. */
  inputs: string[];
  inputsKey: string;
  /** `own-tree`: it built the source. `incomplete`: it went on after a failure, so it may lack packages. */
  serves: 'any-tree' | 'own-tree' | 'incomplete';
  /** What it wrote other than dependencies. */
  built: string[];
  /** The empty folders that it made. They are made anew after each checkout, without what a run left in them. */
  folders: string[];
}

/** All that is kept for one repository. Only trusted workspaces write any of it. */
export class ProjectCache {
  /** The package managers' downloads. */
  readonly packages: string;
  /** Compilers' caches that are keyed by content. */
  readonly compilers: string;
  readonly locks: string;
  /** A file for each first build that is done. */
  readonly firstBuilds: string;
  readonly installs: Snapshots<InstallFacts>;
  /** Compiled third-party packages, by the toolchains that compiled them. */
  readonly builds: Snapshots<{ recipe: string }>;

  constructor(readonly dir: string) {
    this.packages = join(dir, 'packages');
    this.compilers = join(dir, 'compilers');
    this.locks = join(dir, 'locks');
    this.firstBuilds = join(dir, 'first-builds');
    this.installs = new Snapshots(join(dir, 'installs'), KEPT_INSTALLS);
    this.builds = new Snapshots(join(dir, 'builds'), KEPT_BUILDS);
  }

  /** Each package of a monorepo has slots of its own. */
  slotsFor({ dir = '' }: Project): string {
    return join(this.dir, 'slots', digest(dir));
  }

  /** Removes the installs, builds and slots that were made before `time`. */
  async expire(time: Date): Promise<void> {
    await Promise.all([this.installs.expire(time), this.builds.expire(time)]);
    // These locks only spare work, so no harm is done if one goes while it is held.
    for (const folder of [this.firstBuilds, this.locks]) {
      for (const name of await readdir(folder).catch(() => [])) {
        const made = await stat(join(folder, name)).catch(() => null);
        if (made && made.mtime < time) await removePaths(folder, [name]);
      }
    }
    const slots = join(this.dir, 'slots');
    for (const name of await readdir(slots).catch(() => [])) await Slot.expire(join(slots, name), time);
  }
}
