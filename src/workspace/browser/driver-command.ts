import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { findProgram } from '../sandbox/paths.ts';

const CHROMIUM_NAMES = ['chromium', 'chromium-browser', 'google-chrome-stable', 'google-chrome'];

/** The path of the browser to drive, or null if the machine has none. */
export function findChromium(env: NodeJS.ProcessEnv = process.env): string | null {
  const found = findProgram(env.WARROOM_CHROMIUM ? [env.WARROOM_CHROMIUM] : CHROMIUM_NAMES, env.PATH);
  return found && realpathSync(found);
}

export interface DriverCommand {
  argv: string[];
  /** The URL of playwright-core's entry. */
  playwright: string;
  /** What the driver loads, and no more: the rest of warroom's folder may hold the operator's settings. */
  readOnly: string[];
}

/** How to start the driver in the form in which warroom itself runs: compiled, or from source through tsx. */
export function driverCommand(): DriverCommand {
  const self = fileURLToPath(import.meta.url);
  const here = dirname(self);
  const { resolve } = createRequire(self);
  const playwright = dirname(resolve('playwright-core/package.json'));
  const tsx = extname(self) === '.ts' ? dirname(resolve('tsx/package.json')) : null;
  const loader = tsx ? ['--import', pathToFileURL(resolve('tsx')).href] : [];
  return {
    argv: [process.execPath, ...loader, join(here, `driver-main${extname(self)}`)],
    playwright: pathToFileURL(join(playwright, 'index.mjs')).href,
    readOnly: [here, join(here, '../../domain'), manifestAbove(here), playwright, ...(tsx ? [dirname(tsx)] : [])],
  };
}

/** A browser outside the system's folders keeps its libraries beside it. */
export function chromiumFiles(chromium: string): string {
  const folder = dirname(chromium);
  return existsSync(join(folder, 'resources.pak')) ? folder : chromium;
}

/** Node reads this file to learn that the driver is a module. */
function manifestAbove(folder: string): string {
  const manifest = join(folder, 'package.json');
  return existsSync(manifest) || dirname(folder) === folder ? manifest : manifestAbove(dirname(folder));
}
