import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { digest } from '../../text/digest.ts';
import type { WarmUp } from '../ecosystems/ecosystem.ts';
import { gather } from '../ecosystems/ecosystems.ts';
import { withLock } from '../lock.ts';
import type { Checkout } from './keys.ts';
import type { ProjectCache } from './project-cache.ts';

const WARM_UPS = gather(({ cache }) => cache?.warmUp);

/** The first build of a project compiles all of its dependencies. This has one trusted workspace do that for all. */
export class FirstBuild {
  private readonly mark: string;
  private readonly lock: string;

  private constructor(
    private readonly cache: ProjectCache,
    recipe: string,
    readonly warmUp: WarmUp,
  ) {
    const name = digest(recipe + warmUp.line);
    this.mark = join(cache.firstBuilds, name);
    this.lock = join(cache.locks, name);
  }

  /** Null if `line` does not look as if it compiles. */
  static of(cache: ProjectCache, recipe: string, { files }: Checkout, dir: string, line: string): FirstBuild | null {
    const warmUp = WARM_UPS.find(
      (one) => (one.neededBy.test(line) || one.line === line) && files.has(join(dir, one.manifest)),
    );
    return warmUp ? new FirstBuild(cache, recipe, warmUp) : null;
  }

  /** Runs `build` unless another has finished, which it waits for. Null if it did not run. */
  async claim<T>(signal: AbortSignal | undefined, build: () => Promise<T>): Promise<T | null> {
    return this.unlessDone(this.lock, signal, async () => {
      const result = await build();
      await mkdir(this.cache.firstBuilds, { recursive: true });
      await writeFile(this.mark, '');
      return result;
    });
  }

  /** For a private workspace: `delegate` opens a trusted one, which will `claim`. */
  async request(signal: AbortSignal | undefined, delegate: () => Promise<unknown>): Promise<void> {
    await this.unlessDone(`${this.lock}-request`, signal, delegate);
  }

  private async unlessDone<T>(
    lock: string,
    signal: AbortSignal | undefined,
    work: () => Promise<T>,
  ): Promise<T | null> {
    if (existsSync(this.mark)) return null;
    return withLock(lock, signal, async () => (existsSync(this.mark) ? null : work()));
  }
}
