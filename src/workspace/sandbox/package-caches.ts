import { join } from 'node:path';

/** Points the package managers at the project's cache, which set-up fills and later commands may only read. */
export function cacheVariables(cacheDir: string, phase: 'set-up' | 'offline'): Record<string, string> {
  const always = {
    GOMODCACHE: join(cacheDir, 'go'),
    // Keeps the cache removable, builds without git history, and never answers a test from an earlier run.
    GOFLAGS: '-modcacherw -buildvcs=false -count=1',
    CARGO_HOME: join(cacheDir, 'cargo'),
    COREPACK_HOME: join(cacheDir, 'corepack'),
    YARN_GLOBAL_FOLDER: join(cacheDir, 'yarn'),
    npm_config_update_notifier: 'false',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
  };
  // Retrying with no network would take minutes to fail.
  if (phase === 'offline')
    return { ...always, CARGO_NET_OFFLINE: 'true', npm_config_fetch_retries: '0', PIP_RETRIES: '0' };
  // These tools copy packages out of their caches, and fail on one that they cannot write.
  return {
    ...always,
    npm_config_cache: join(cacheDir, 'npm'),
    PIP_CACHE_DIR: join(cacheDir, 'pip'),
    UV_CACHE_DIR: join(cacheDir, 'uv'),
    UV_LINK_MODE: 'copy',
  };
}
