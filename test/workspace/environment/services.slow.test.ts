import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { anyFreePort } from '../../../src/workspace/environment/machine-port.ts';
import { findPostgres } from '../../../src/workspace/environment/postgres.ts';
import { scratch } from '../../support/scratch.ts';
import { idler } from '../sandbox/harness.ts';
import { listenElsewhere, open } from './harness.ts';

const psql = `${findPostgres()}/psql -qAt`;
const ask = (port) => `socat -u TCP:127.0.0.1:${port} -`;

afterEach(() => vi.unstubAllEnvs());

describe.each(['required', 'off'])('with the sandbox %s', (mode) => {
  it('gives each run a clean PostgreSQL and Redis, with the schema that a service loads', async () => {
    const services = {
      schema: { start: `${psql} -c 'create table teas (name text)'; echo migrated` },
      db: 'postgres',
      cache: 'redis',
    };
    const { run } = await open({ services }, { mode });
    const line = `${psql} "$DATABASE_URL" -c "insert into teas values ('green')" -c 'select count(*) from teas'
      redis-cli -u "$REDIS_URL" incr visits; exit 3`;
    for (const _ of [1, 2]) expect(await run(line)).toMatchObject({ outcome: 'exited', exitCode: 3, output: '1\n1\n' });
  });

  it('waits for a service, keeps its log out of the output and its start out of the time limit, and stops it', async () => {
    const [port, idle] = [await anyFreePort(), idler()];
    const start = `echo noise; sleep 2; ${idle.line} & socat TCP-LISTEN:${port},fork,reuseaddr SYSTEM:'cat a.txt'`;
    const services = { prices: { start, ready: ask(port) } };
    const { run } = await open({ services, dir: 'app' }, { mode, files: { 'app/a.txt': '4.50' } });
    expect(await run(ask(port), 'operator', { timeoutMs: 1900 })).toMatchObject({ exitCode: 0, output: '4.50' });
    await expect.poll(idle.count).toBe(0);
    expect(await run('sleep 100', 'operator', { timeoutMs: 50 })).toMatchObject({ outcome: 'timed-out', output: '' });
  });

  it.each([
    ['cannot start', { start: 'echo no config; exit 7', ready: 'false' }, /exited with 7 as it started.*no config/s],
    [
      'is never ready',
      { start: 'sleep 100', ready: 'echo not yet; sleep 100', waitSeconds: 1 },
      /within 1 s.*not yet/s,
    ],
    ['never ends', { start: 'sleep 100', waitSeconds: 1 }, /has no `ready`/],
    [
      'dies under a command that waits for it',
      { start: 'until [ -e begun ]; do sleep 0.05; done; echo out of memory; exit 9', ready: 'true' },
      /exited with 9 while the command ran.*out of memory/s,
    ],
  ])('refuses the run of a service that %s', async (_, prices, expected) => {
    const { run } = await open({ services: { prices } }, { mode });
    const result = await run('touch begun; sleep 100');
    expect(result).toMatchObject({ outcome: 'refused', exitCode: null, output: expect.stringMatching(expected) });
    expect(result.output).toContain('`services.prices`');
  });

  it('does not take a command that failed for want of a stopped service for a failing one', async () => {
    const { run } = await open({ services: { cache: 'redis' } }, { mode });
    expect(await run('redis-cli -u "$REDIS_URL" shutdown; exit 1')).toMatchObject({ outcome: 'refused' });
  });
});

it("serves the role, database and port that the project's env names, and a second preset by its own name", async () => {
  const env = { DATABASE_URL: 'postgres://shop:tea@localhost:5544/shop_test', REDIS_URL: 'redis://:tea@localhost/2' };
  const { run } = await open({ env, services: { db: 'postgres', cache: 'redis', 'job-queue': 'redis' } });
  const line = `${psql} "$DATABASE_URL" -c 'select current_user, current_database(), inet_server_port()'
    redis-cli -a tea --no-auth-warning ping; echo $PGPORT $JOB_QUEUE_URL`;
  expect((await run(line, 'model')).output).toBe('shop|shop_test|5544\nPONG\n5544 redis://127.0.0.1:6380\n');
});

it('gives set-up the variables but no server, and says where a migration belongs', async () => {
  const { workspace } = await open({ services: { db: 'postgres' }, setup: `${psql} "$DATABASE_URL" -c ''` });
  expect((await workspace.setUp()).output).toMatch(/port 5432 failed.*Set-up runs without `services`/s);
});

it('names the program that a preset lacks', async () => {
  const { run } = await open({ services: { cache: 'redis' } });
  vi.stubEnv('PATH', scratch());
  expect(await run('true')).toMatchObject({ outcome: 'refused', output: expect.stringContaining('redis-server') });
});

it("reaches the one port of the machine that it names, while that answers, and not for a ticket's command", async () => {
  const { port, otherPort, stop } = await listenElsewhere();
  const { run } = await open({ services: { search: { port } } });
  expect((await run(`${ask(port)}; ${ask(otherPort)} 2>/dev/null`, 'model')).output).toBe('hello');
  expect((await run(ask(port), 'ticket')).output).toMatch(/refused\nA ticket's command gets no/);
  await stop();
  expect(await run('true')).toMatchObject({ outcome: 'refused', output: expect.stringContaining('nothing listens') });
});

describe("of warroom's own ports", () => {
  const home = mkdtempSync(join(tmpdir(), 'warroom-daemon-'));
  afterAll(() => rmSync(home, { recursive: true }));
  const holdLock = `require('fs').openSync('${home}/daemon.lock', 'w');`;

  it.each([
    ['Temporal', { argv0: '/cache/temporal-1.5' }, () => ({})],
    ['warroom', { prelude: holdLock }, () => ({})],
    ['Temporal', {}, (port) => ({ TEMPORAL_ADDRESS: `localhost:${port}` })],
    ["warroom's own database", {}, (port) => ({ WARROOM_DATABASE_URL: `postgres://w:pw@127.0.0.1:${port}/w` })],
  ])('refuses a port that %s listens on', async (owner, process, variables) => {
    const { port } = await listenElsewhere(process);
    for (const [name, value] of Object.entries(variables(port))) vi.stubEnv(name, value);
    const { run } = await open({ services: { db: { port } } });
    expect(await run(ask(port))).toMatchObject({
      outcome: 'refused',
      output: expect.stringContaining(`belongs to ${owner},`),
    });
  });
});
