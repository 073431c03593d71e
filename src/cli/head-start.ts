import type { HostRole } from '../daemon/host-role.ts';
import { say } from './output.ts';

/** Has the built-in Temporal server start while `command` loads its code, which takes about as long. */
export async function withHeadStart(command: (role: HostRole) => Promise<void>): Promise<void> {
  const [{ loadSettings }, { HostRole }] = await Promise.all([
    import('../config/settings.ts'),
    import('../daemon/host-role.ts'),
  ]);
  const role = new HostRole(await loadSettings(), say);
  try {
    await role.takeEarly();
    await command(role);
  } finally {
    await role.release();
  }
}
