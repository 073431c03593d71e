import { dependenciesAreStale } from './requirements.js';
import { fail, root, run, say } from './run.js';

/** Runs `npm ci` if it is due. The flags undo settings that an outer npm passes down. */
export function installDependencies() {
  if (!dependenciesAreStale(root)) return;
  say('Installing dependencies with npm ci.');
  const flags = ['--global=false', `--prefix=${root}`, '--dry-run=false', '--include=dev', '--no-audit', '--no-fund'];
  if (!run('npm', ['ci', ...flags])) fail('`npm ci` failed: see its errors above.');
}
