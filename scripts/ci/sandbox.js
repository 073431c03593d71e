// Makes the sandbox work on a runner. If that fails, `warroom ci` refuses to go on and says why.
import { join } from 'node:path';
import { installWithApt, runAsRoot } from '../apt.js';
import { missingPackages, onPath } from '../requirements.js';
import { outputOf, root, say } from '../run.js';

const RESTRICTION = 'kernel.apparmor_restrict_unprivileged_userns';
const TRIAL = ['--unshare-user', '--unshare-net', '--ro-bind', '/', '/', 'true'];

/** Ubuntu 24.04 keeps user namespaces from any program that has no AppArmor profile. */
function allowUserNamespaces(env) {
  const works = () => outputOf('bwrap', TRIAL) !== null;
  if (works() || outputOf('sysctl', ['-n', RESTRICTION])?.trim() !== '1') return;
  say('Loading an AppArmor profile that lets bubblewrap make user namespaces.');
  runAsRoot('apparmor_parser', ['--replace', '--skip-cache', join(root, 'scripts/ci/bwrap.apparmor')]);
  // This lifts it for every program, which is fair only on a machine that ends with the job.
  if (env.RUNNER_ENVIRONMENT === 'github-hosted' && !works()) runAsRoot('sysctl', ['-w', `${RESTRICTION}=0`]);
}

export function setUpSandbox(env = process.env) {
  if (process.platform !== 'linux') return;
  const missing = missingPackages(['sandbox']);
  if (missing.length > 0 && onPath('apt-get')) installWithApt(missing);
  allowUserNamespaces(env);
}
