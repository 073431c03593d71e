import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { HostRole } from '../../src/daemon/host-role.ts';
import { isPortFree } from '../../src/daemon/ports.ts';
import { askBinary } from '../../src/daemon/temporal/ask-binary.ts';
import { scratch } from '../support/scratch.ts';
import { temporalBinary } from '../support/temporal.ts';

const binary = await temporalBinary();

async function roleIn(home, temporal = { binary }) {
  const settings = await loadSettings({ WARROOM_HOME: home }, scratch());
  return new HostRole({ ...settings, cacheDir: scratch(), config: { ...settings.config, temporal } }, () => {});
}

test('a server that was started early is the one that the host gets, and no rival starts another', async () => {
  const home = scratch();
  const [role, rival] = [await roleIn(home), await roleIn(home)];
  await role.takeEarly();
  expect(role).toMatchObject({ isHeld: true, server: null });
  await rival.takeEarly();
  expect(rival.isHeld).toBe(false);
  await role.take();
  const port = Number(role.server.address.split(':')[1]);
  expect(await isPortFree(port)).toBe(false);
  await role.release();
  expect(await isPortFree(port)).toBe(true);
});

test('a start that is given up leaves a folder in which the next one works', async () => {
  const home = scratch();
  const [first, next] = [await roleIn(home), await roleIn(home)];
  await first.takeEarly();
  await first.release();
  expect(existsSync(join(home, 'temporal/server.json'))).toBe(false);
  await next.take();
  expect(next.server).not.toBeNull();
  await next.release();
});

test('a bad setting is left for the first real use to report', async () => {
  const role = await roleIn(scratch(), { binary: '/no/such/temporal' });
  await role.takeEarly();
  await expect(role.take()).rejects.toThrow('does not exist');
  await role.release();
});

test.each([
  ['a program is asked once, and again when it changes', 100 * 2 ** 20, 2],
  ['a shim is asked every time', 200, 3],
])('%s', async (_, size, runs) => {
  const [dir, cacheDir] = [scratch(), scratch()];
  const [program, log] = [join(dir, 'temporal'), join(dir, 'log')];
  const install = (version) => {
    writeFileSync(program, `#!/bin/sh\nprintf x >> ${log}; printf ${version}; exit\n`.padEnd(200), { mode: 0o755 });
    truncateSync(program, size);
  };
  const ask = () => askBinary(program, ['--version'], cacheDir);
  install('old');
  expect([await ask(), await ask()]).toEqual(['old', 'old']);
  install('new');
  expect(await ask()).toBe('new');
  expect(readFileSync(log, 'utf8')).toHaveLength(runs);
});
