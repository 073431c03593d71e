import { join } from 'node:path';
import type { Settings } from '../config/settings.ts';
import { type Lock, tryLock } from '../workspace/lock.ts';
import { findTemporalBinary, installedTemporalBinary } from './temporal/binary.ts';
import { type DevServer, startDevServer } from './temporal/dev-server.ts';

/**
 * A data folder's lock and, unless there is an outside one, the Temporal server that its holder runs. It imports
 * little, so that a command can start the server before it loads the rest of its code.
 */
export class HostRole {
  readonly serverDir: string;
  server: DevServer | null = null;
  private lock: Lock | null = null;
  private starting: Promise<void> = Promise.resolve();
  private readonly released = new AbortController();

  constructor(
    readonly settings: Settings,
    private readonly say: (message: string) => void,
  ) {
    this.serverDir = join(settings.home, 'temporal');
  }

  get isHeld(): boolean {
    return this.lock !== null;
  }

  /** Becomes the host unless another process is. Then it waits until the server is ready. */
  take(): Promise<void> {
    if (this.takeLock()) this.starting = this.startServer();
    return this.starting;
  }

  /**
   * Returns as soon as the server's process is there, and leaves any failure for `take` to report. It downloads
   * nothing, because the command may yet turn out to be mistyped.
   */
  async takeEarly(): Promise<void> {
    const { config, env, cacheDir } = this.settings;
    if (env.TEMPORAL_ADDRESS) return;
    try {
      const binary = await installedTemporalBinary({ configured: config.temporal.binary, cacheDir, log: this.say });
      if (!binary || !this.takeLock()) return;
      await new Promise<void>((onSpawned) => {
        this.starting = this.startServer(binary, onSpawned);
        this.starting.then(onSpawned, () => onSpawned());
      });
    } catch {
      // `take` meets the same trouble.
    }
  }

  /** Also gives up a start that is under way. A second call does nothing. */
  async release(): Promise<void> {
    this.released.abort();
    await this.starting.catch(() => {});
    await this.server?.stop();
    this.lock?.release();
  }

  /** True if this very call has taken it. */
  private takeLock(): boolean {
    if (this.isHeld) return false;
    this.lock = tryLock(join(this.settings.home, 'host.lock'));
    return this.isHeld;
  }

  private async startServer(installed?: string, onSpawned?: () => void): Promise<void> {
    const { config, env, cacheDir } = this.settings;
    if (env.TEMPORAL_ADDRESS) return;
    const log = this.say;
    const binary = installed ?? (await findTemporalBinary({ configured: config.temporal.binary, cacheDir, log }));
    const options = { ...config.temporal, binary, cacheDir, dir: this.serverDir, log, onSpawned };
    this.server = await startDevServer(options, this.released.signal);
  }
}
