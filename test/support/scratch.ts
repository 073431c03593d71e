import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'warroom-test-')));
const remove = () => rmSync(root, { recursive: true, force: true, maxRetries: 3 });
if (process.env.VITEST) (await import('vitest')).afterAll(remove);
else process.once('exit', remove);

/** A new empty folder, removed when the test file, or the benchmark, ends. */
export const scratch = () => mkdtempSync(join(root, 'd'));
