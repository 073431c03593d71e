import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The folder that holds `agents/` and `prompts/`. It is one level further up from `dist/` than from the source. */
export function packageRoot(): string {
  let dir = import.meta.dirname;
  while (!existsSync(join(dir, 'package.json')) && dir !== dirname(dir)) dir = dirname(dir);
  return dir;
}
