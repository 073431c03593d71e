// npm runs this before it packs warroom, which includes every install from a git URL. It builds what is packed.
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join, sep } from 'node:path';
import { installDependencies } from './dependencies.js';
import { root } from './run.js';

const { npm_command, npm_config_cache, npm_config_global_prefix, _PACOTE_NO_PREPARE_ } = process.env;

/**
 * To prepare a git URL, npm runs `npm install` in a temporary clone and lets it inherit `--global`. That installs no
 * dependencies, and leaves a link to the clone in the place that npm is about to unpack warroom into. We put the empty
 * folder back. (package.json bundles one dependency so that npm unpacks nothing else there in the meantime.)
 */
function undoLinkToTemporaryClone() {
  if (!npm_config_cache || !npm_config_global_prefix || !existsSync(npm_config_cache)) return;
  const clone = realpathSync(root);
  const place = join(npm_config_global_prefix, 'lib/node_modules/warroom');
  if (!clone.startsWith(realpathSync(npm_config_cache) + sep)) return;
  if (!existsSync(place) || realpathSync(place) !== clone) return;
  unlinkSync(place);
  mkdirSync(place);
}

// Neither `npm ci` nor that inner install packs anything.
if (npm_command !== 'ci' && !_PACOTE_NO_PREPARE_) {
  undoLinkToTemporaryClone();
  installDependencies();
  await import('./build.js');
}
