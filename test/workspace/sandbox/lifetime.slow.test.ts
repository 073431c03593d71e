import { spawn } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { UnavailableError } from '../../../src/domain/errors.ts';
import { createSandbox } from '../../../src/workspace/sandbox/create-sandbox.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { idler, request } from './harness.ts';

const PATIENT = { timeout: 60_000 };
const operator = (line, overrides = {}) => request(line, { author: 'operator', ...overrides });

afterEach(() => vi.unstubAllEnvs());

describe.each(['required', 'off'])('with sandbox mode %s', async (mode) => {
  const sandbox = await createSandbox({ mode, hidden: [] });
  // Only a PID namespace can follow a process that leaves its group.
  const detach = mode === 'required' ? 'setsid' : '';

  it('reports the exit code and both outputs in order', async () => {
    vi.stubEnv('SOME_TOKEN', 'hunter2');
    const run = await sandbox.run(operator('cat; echo a$SOME_TOKEN; echo b >&2; echo c; exit 3'));
    expect(run).toMatchObject({ outcome: 'exited', exitCode: 3, output: 'a\nb\nc\n', sandboxed: mode === 'required' });
    expect((await sandbox.run(operator('kill -TERM $$'))).exitCode).toBe(143);
  });

  it('keeps both ends of endless output', async () => {
    const { output } = await sandbox.run(operator('echo first; head -c 30000000 /dev/zero; echo last'));
    expect([output.slice(0, 6), output.slice(-5), output.length < 9_000_000]).toEqual(['first\n', 'last\n', true]);
  });

  it('refuses a command that cannot be started', async () => {
    expect((await sandbox.run(operator('echo \0'))).outcome).toBe('refused');
    expect((await sandbox.run(operator('true', { cwd: join(scratch(), 'gone') }))).outcome).toBe('refused');
  });

  it('stops a command at its time limit', async () => {
    const idle = idler();
    const run = await sandbox.run(operator(`trap '' TERM; ${detach} ${idle.line} & wait`, { timeoutMs: 300 }));
    expect(run).toMatchObject({ outcome: 'timed-out', exitCode: null });
    await expect.poll(idle.count, PATIENT).toBe(0);
  });

  it('ends what a finished command left running', async () => {
    const [idle, cwd] = [idler(), scratch()];
    const run = sandbox.run(operator(`${detach} ${idle.line} & until [ -e go ]; do sleep 0.05; done`, { cwd }));
    await expect.poll(idle.count, PATIENT).toBe(1);
    writeFiles(cwd, { go: '' });
    expect((await run).exitCode).toBe(0);
    await expect.poll(idle.count, PATIENT).toBe(0);
  });

  it("rejects with the signal's reason when aborted", async () => {
    const [idle, controller, reason] = [idler(), new AbortController(), new Error('cancelled')];
    const run = sandbox.run(operator(`${detach} ${idle.line} & wait`, { signal: controller.signal }));
    await expect.poll(idle.count, PATIENT).toBe(1);
    controller.abort(reason);
    await expect(run).rejects.toBe(reason);
    await expect.poll(idle.count, PATIENT).toBe(0);
  });

  it('leaves nothing running when the daemon is killed outright', async () => {
    const idle = idler();
    const script = `
      import { createSandbox } from './src/workspace/sandbox/create-sandbox.ts';
      const sandbox = await createSandbox({ mode: '${mode}', hidden: [] });
      await sandbox.run(${JSON.stringify(operator(`${detach} ${idle.line} & wait`))});`;
    const daemon = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
    onTestFinished(() => void daemon.kill('SIGKILL'));
    await expect.poll(idle.count, PATIENT).toBe(1);
    daemon.kill('SIGKILL');
    await expect.poll(idle.count, PATIENT).toBe(0);
  });
});

describe.each([
  ['is not installed', {}, /apt-get install bubblewrap/],
  [
    'may not make namespaces',
    { bwrap: '#!/bin/sh\necho "bwrap: No permissions" >&2; exit 1' },
    /No permissions; allow/,
  ],
])('where bubblewrap %s', (_, programs, remedy) => {
  function breakBubblewrap() {
    const bin = scratch();
    writeFiles(bin, programs);
    for (const name of Object.keys(programs)) chmodSync(join(bin, name), 0o755);
    vi.stubEnv('PATH', bin);
  }

  it("runs only the operator's commands", async () => {
    breakBubblewrap();
    const sandbox = await createSandbox({ mode: 'auto', hidden: [] });
    expect(sandbox.missing).toMatch(remedy);
    expect(await sandbox.run(operator('echo ran'))).toMatchObject({ output: 'ran\n', sandboxed: false });
    for (const author of ['model', 'ticket', 'repository']) {
      const run = await sandbox.run(request('echo ran', { author }));
      expect(run).toMatchObject({ outcome: 'refused', output: expect.stringMatching(remedy) });
    }
  });

  it('will not start if a sandbox is required', async () => {
    breakBubblewrap();
    await expect(createSandbox({ mode: 'required', hidden: [] })).rejects.toThrow(UnavailableError);
  });
});
