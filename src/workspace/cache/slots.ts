import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isOrphan, workspaceName } from '../workspace-names.ts';
import { removePaths } from './files.ts';

const SLOTS = 4;
const IDLE = 'idle';
const MADE = 'made';

/**
 * A place for a workspace that outlives its use, since build tools key their work by its path.
 * Its folder holds one token file, named `idle` or for its holder. Renaming it is the lock.
 */
export class Slot<State> {
  /** Where the workspace goes. */
  readonly dir: string;

  private constructor(
    private readonly folder: string,
    private readonly holder: string,
    /** What its last holder left. Null if it is new, or its holder was killed. */
    readonly state: State | null,
  ) {
    this.dir = join(folder, 'workspace');
  }

  /** Null if all are in use. */
  static async take<State>(root: string): Promise<Slot<State> | null> {
    for (let number = 0; number < SLOTS; number++) {
      const folder = join(root, String(number));
      if (!existsSync(folder)) await create(root, folder);
      const slot = await Slot.claim<State>(folder);
      if (slot) return slot;
    }
    return null;
  }

  /** Removes the free slots that were made before `time`. Build tools never throw away what they have stopped using. */
  static async expire(root: string, time: Date): Promise<void> {
    for (const name of await readdir(root).catch(() => [])) {
      const made = await stat(join(root, name, MADE)).catch(() => null);
      const doomed = workspaceName();
      if (isOrphan(name)) await removePaths(root, [name]);
      else if (made && made.mtime < time && (await Slot.claim(join(root, name)))) {
        await rename(join(root, name), join(root, doomed));
        await removePaths(root, [doomed]);
      }
    }
  }

  private static async claim<State>(folder: string): Promise<Slot<State> | null> {
    const holder = workspaceName();
    const token = (await readdir(folder).catch(() => [])).find((name) => name === IDLE || isOrphan(name));
    if (token === undefined || !(await moved(join(folder, token), join(folder, holder)))) return null;
    return new Slot<State>(folder, holder, token === IDLE ? await readState(join(folder, holder)) : null);
  }

  /** False once the cache was cleared under it, or a process that cannot see this one took it for dead. */
  get isHeld(): boolean {
    return existsSync(join(this.folder, this.holder));
  }

  async release(state: State | null): Promise<void> {
    if (!this.isHeld) return;
    await writeFile(join(this.folder, this.holder), JSON.stringify(state));
    await rename(join(this.folder, this.holder), join(this.folder, IDLE));
  }
}

function moved(from: string, to: string): Promise<boolean> {
  return rename(from, to).then(
    () => true,
    () => false,
  );
}

async function create(root: string, folder: string): Promise<void> {
  const draft = workspaceName();
  await mkdir(join(root, draft), { recursive: true });
  await writeFile(join(root, draft, IDLE), 'null');
  await writeFile(join(root, draft, MADE), '');
  if (!(await moved(join(root, draft), folder))) await removePaths(root, [draft]);
}

async function readState<State>(file: string): Promise<State | null> {
  try {
    return JSON.parse(await readFile(file, 'utf8'));
  } catch {
    // A power cut can leave it empty.
    return null;
  }
}
