import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { Launcher } from '../../../src/workspace/git/launcher.ts';

const call = (args, extra = {}) => ({ args, env: { PATH: process.env.PATH }, input: '', ...extra });
const SLOW = ['-c', 'alias.slow=!exec sleep 5 >/dev/null 2>&1', 'slow'];

test('bytes, failures, time limits and cancellations cross the launcher, and it starts again if it dies', async () => {
  const launcher = new Launcher(
    fileURLToPath(new URL('../../../dist/src/workspace/git/launcher-main.js', import.meta.url)),
  );
  const echo = call(['stripspace'], { input: Buffer.from([0xff, 0xfe, 10]) });
  expect(await launcher.run(echo)).toEqual({ exitCode: 0, stdout: echo.input, stderr: '' });
  expect(await launcher.run(call(['nonsense']))).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('nonsense'),
  });
  expect(await launcher.run(call([], { env: { PATH: '/nowhere' } }))).toBeNull();
  await expect(launcher.run(call(['a\0b']))).rejects.toThrow(/null bytes/);
  expect((await launcher.run(call(SLOW, { timeoutMs: 50 }))).stderr).toBe('it timed out');
  expect((await launcher.run(call(SLOW), AbortSignal.timeout(50))).exitCode).toBe(-1);

  const cut = launcher.run(call(SLOW));
  launcher.child.kill('SIGKILL');
  await expect(cut).rejects.toThrow(/has ended/);
  expect((await launcher.run(echo)).exitCode).toBe(0);
  launcher.child.disconnect();
});
