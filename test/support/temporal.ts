import { findTemporalBinary, toolCacheDir } from '../../src/daemon/temporal/binary.ts';

/** The real Temporal CLI, from PATH or the user's cache. */
export const temporalBinary = () => findTemporalBinary({ cacheDir: toolCacheDir(process.env), log: console.error });
