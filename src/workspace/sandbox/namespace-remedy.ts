import { readFileSync } from 'node:fs';

const PROFILE = 'scripts/ci/bwrap.apparmor';
const INSTALLED = '/etc/apparmor.d/warroom-bwrap';
const RESTRICTION = 'kernel.apparmor_restrict_unprivileged_userns';

function readSetting(name: string): string | null {
  try {
    return readFileSync(`/proc/sys/${name.replace('.', '/')}`, 'utf8').trim();
  } catch {
    return null;
  }
}

/** What lets bubblewrap make user namespaces, going by the kernel's settings. A container shares its host's. */
export function namespaceRemedy(setting: (name: string) => string | null = readSetting): string {
  if (setting('user.max_user_namespaces') === '0') {
    return 'on the host, run `sudo sysctl -w user.max_user_namespaces=15000`';
  }
  if (setting('kernel.unprivileged_userns_clone') === '0') {
    return 'on the host, run `sudo sysctl -w kernel.unprivileged_userns_clone=1`';
  }
  if (setting(RESTRICTION) !== '1') return 'allow bwrap to create user namespaces (see docs/sandbox.md)';
  return (
    `AppArmor restricts user namespaces, so in warroom's folder on the host run \`sudo cp ${PROFILE} ${INSTALLED} && ` +
    `sudo apparmor_parser --replace ${INSTALLED}\`, or allow them to every program with \`sudo sysctl -w ${RESTRICTION}=0\``
  );
}
