// Installs what is missing, then builds. With --tests it also installs what only the tests need.
// It runs before `npm ci`, so it may import nothing but Node's own modules.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installWithApt } from './apt.js';
import { installCondaPrograms } from './conda-programs.js';
import { installDependencies } from './dependencies.js';
import { installCommand, isAtLeast, missingPackages, onPath } from './requirements.js';
import { fail, outputOf, root, say } from './run.js';

// The first release that honours GIT_CONFIG_GLOBAL, which keeps the user's settings out of warroom's mirrors.
const MINIMUM_GIT = '2.32';

function checkVersions() {
  const node = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).engines.node.replace('>=', '');
  if (!isAtLeast(process.version, node)) {
    fail(`warroom needs Node ${node} or later, and this is ${process.version}: get it from https://nodejs.org.`);
  }
  if (!isAtLeast(outputOf('git', ['--version']), MINIMUM_GIT)) {
    fail(`warroom needs git ${MINIMUM_GIT} or later on PATH: get it from https://git-scm.com.`);
  }
}

function installSystemPackages(forTests) {
  const purposes = forTests ? ['sandbox', 'tests'] : ['sandbox'];
  const wanted = missingPackages(purposes);
  if (wanted.length > 0 && process.getuid?.() === 0 && onPath('apt-get')) installWithApt(wanted);
  const missing = missingPackages(purposes);
  if (missing.length === 0) return;
  if (forTests) fail(`The tests need more system packages: run \`${installCommand(missing)}\`.`);
  say(`Going on without a sandbox. To get one, run \`${installCommand(missing)}\`.`);
}

checkVersions();
const withTests = process.argv.includes('--tests');
installSystemPackages(withTests);
if (withTests) installCondaPrograms();
installDependencies();
await import('./build.js');
