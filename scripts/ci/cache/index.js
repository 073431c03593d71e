// Keeps warroom's install in the cache of GitHub Actions.
import { join } from 'node:path';
import { hashInputs } from '../../build-inputs.js';
import { dependenciesAreStale } from '../../requirements.js';
import { root, say } from '../../run.js';
import { downloadTemporal, install, runWithOwnNode, toolsFolder } from '../install.js';

const PATHS = [join(root, 'node_modules'), join(root, 'dist'), join(toolsFolder, 'temporal-*')];

async function loadClient() {
  const folder = join(root, 'scripts/ci/cache');
  const flags = [`--prefix=${folder}`, '--no-audit', '--no-fund', '--loglevel=error'];
  if (dependenciesAreStale(folder) && !runWithOwnNode('npm', ['ci', ...flags])) throw new Error('npm ci failed');
  return import('@actions/cache');
}

function goOnWithout(error) {
  say(`Going on without the cache: ${error.message}`);
}

/** Like `install`. It saves before any of the project's code runs, so that code cannot reach later runs by the cache. */
export async function installThroughCache() {
  const hasService = process.env.ACTIONS_RESULTS_URL || process.env.ACTIONS_CACHE_URL;
  if (!hasService || !dependenciesAreStale(root)) return install();
  const key = `warroom-${process.platform}-${process.arch}-${hashInputs()}`;
  const client = await loadClient().catch(goOnWithout);
  const hit = await client?.restoreCache([...PATHS], key).catch(goOnWithout);
  if (!install()) return false;
  if (client && !hit && (await downloadTemporal())) await client.saveCache([...PATHS], key).catch(goOnWithout);
  return true;
}
