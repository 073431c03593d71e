import { setTimeout as sleep } from 'node:timers/promises';
import { MockActivityEnvironment } from '@temporalio/testing';
import { pino } from 'pino';
import { beforeEach, expect, test, vi } from 'vitest';
import { stepBinder } from '../../activities/step.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { monitoringRoutes } from '../../src/server/monitoring.ts';
import { whyDiskIsFull } from '../../src/workspace/disk.ts';

// Mounting a small disk takes rights that a test run may lack.
const disk = vi.hoisted(() => ({}));
vi.mock('node:fs/promises', async (original) => ({ ...(await original()), statfs: async () => disk }));
vi.mock('../../src/server/queries/temporal.ts', () => ({ askTemporalBriefly: async () => ({}) }));
const leave = (blocks) =>
  Object.assign(disk, { bsize: 4096, blocks: 1e6, bfree: blocks, bavail: blocks, files: 9, ffree: 9 });
beforeEach(() => void leave(1e5));

const settings = { home: '/data', wikiDir: '/data/wiki' };
const services = { settings, store: { ping: async () => {} }, log: pino({ enabled: false }), redact: (text) => text };
const failing = (error) =>
  new MockActivityEnvironment().run(stepBinder(services)(() => Promise.reject(error))).catch((failure) => failure);

test('/readyz names a full disk, until there is room', async () => {
  const ready = () => monitoringRoutes({ services }).request('/readyz');
  leave(3);
  const answer = await ready();
  expect([answer.status, await answer.json()]).toMatchObject([
    503,
    { disk: false, cause: expect.stringContaining('disk is full') },
  ]);
  leave(1e5);
  expect((await ready()).status).toBe(200);
});

test('a disk with no inodes is full, unless it counts none', async () => {
  disk.ffree = 0;
  expect(await whyDiskIsFull(['/data'])).toContain('inodes');
  disk.files = 0;
  expect(await whyDiskIsFull(['/data'])).toBeNull();
});

test('a step that fails on a full disk waits for room and is tried again, whatever it blamed', async () => {
  leave(0);
  const failure = failing(new UsageError('Cannot read a git repository.'));
  expect(await Promise.race([failure, sleep(300, 'waiting')])).toBe('waiting');
  leave(1e5);
  expect(await failure).toMatchObject({ nonRetryable: false, message: expect.stringContaining('/data is full') });
  expect(await failing(new UsageError('No such revision.'))).toMatchObject({ nonRetryable: true });
});

test('a failed write names the disk, though undoing it made room', async () => {
  expect((await failing(new Error('ENOSPC: no space left on device'))).message).toContain('/data is full');
});
