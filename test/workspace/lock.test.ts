import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { UnavailableError } from '../../src/domain/errors.ts';
import { tryLock, withLock } from '../../src/workspace/lock.ts';
import { runScript } from '../support/child-script.ts';
import { scratch } from '../support/scratch.ts';

const CONTENDER = `
  import { tryLock } from './src/workspace/lock.ts';
  process.stdin.on('data', () => console.log(tryLock(process.argv[1]) ? 'won' : 'lost'));
  console.log('ready');`;

test('has one holder at a time, and a late second release frees nothing', () => {
  const path = join(scratch(), 'new folder', 'host.lock');
  const first = tryLock(path);
  expect(first).not.toBeNull();
  expect(tryLock(path)).toBeNull();
  first.release();
  const second = tryLock(path);
  expect(second).not.toBeNull();
  first.release();
  expect(tryLock(path)).toBeNull();
  second.release();
});

test('goes to exactly one of several processes that try at once', async () => {
  const path = join(scratch(), 'host.lock');
  const contenders = [1, 2, 3].map(() => runScript(CONTENDER, path));
  await Promise.all(contenders.map(({ nextLine }) => nextLine()));
  for (const { child } of contenders) child.stdin.write('go\n');
  expect((await Promise.all(contenders.map(({ nextLine }) => nextLine()))).sort()).toEqual(['lost', 'lost', 'won']);
});

test('is kept through a failed try and a garbage collection, and freed by a SIGKILL though a child lives on', async () => {
  const path = join(scratch(), 'host.lock');
  const holder = runScript(
    `import { spawn } from 'node:child_process';
     import { setFlagsFromString } from 'node:v8';
     import { runInNewContext } from 'node:vm';
     import { tryLock } from './src/workspace/lock.ts';
     tryLock(process.argv[1]);
     tryLock(process.argv[1]);
     setFlagsFromString('--expose-gc');
     runInNewContext('gc')();
     setTimeout(() => console.log(spawn('sleep', ['600'], { stdio: 'ignore' }).pid), 50);`,
    path,
  );
  const survivor = Number(await holder.nextLine());
  onTestFinished(() => void process.kill(survivor));
  expect(tryLock(path)).toBeNull();
  await holder.kill();
  expect(tryLock(path)).not.toBeNull();
});

test('reports a path that cannot be locked instead of calling it held', () => {
  const file = join(scratch(), 'file');
  writeFileSync(file, '');
  expect(() => tryLock(join(file, 'host.lock'))).toThrow(UnavailableError);
});

test('has work wait for its turn, and frees the lock after a failure', async () => {
  const path = join(scratch(), 'lock');
  const steps = [];
  const failing = withLock(path, undefined, async () => {
    await new Promise((resolve) => setTimeout(resolve, 80));
    steps.push('first');
    throw new Error('broke');
  });
  const waiting = withLock(path, undefined, async () => steps.push('second'));
  await expect(withLock(path, AbortSignal.abort(), async () => steps.push('cancelled'))).rejects.toThrow();
  await expect(failing).rejects.toThrow('broke');
  await waiting;
  expect(steps).toEqual(['first', 'second']);
});
