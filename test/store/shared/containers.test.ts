// No container is started: these check that the files agree with each other and with the product.

import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { missingPackages } from '../../../scripts/requirements.js';
import { createProgram } from '../../../src/cli/program.ts';
import { configSchema } from '../../../src/config/schema.ts';
import { loadSettings } from '../../../src/config/settings.ts';
import { VARIABLES } from '../../../src/config/variables.ts';
import { OLDEST_SERVER } from '../../../src/daemon/temporal/binary.ts';
import { connectionOptions } from '../../../src/daemon/temporal/connect.ts';
import { startBackend } from '../../support/backend.ts';
import { scratch } from '../../support/scratch.ts';

const inRoot = (path) => new URL(`../../../${path}`, import.meta.url);
const read = (path) => readFileSync(inRoot(path), 'utf8');
const manifest = JSON.parse(read('package.json'));
const dockerfile = read('Dockerfile').replaceAll('\\\n', ' ');
const instruction = (name) => [...dockerfile.matchAll(new RegExp(`^${name} (.*)$`, 'gm'))].map(([, rest]) => rest);
const compose = parse(read('docker-compose.yml'), { merge: true });
const { daemon, worker, postgres, temporal } = compose.services;

/** Reads a command line as the CLI would, and runs nothing. */
function understand(args) {
  const program = createProgram(new AbortController().signal);
  const understood = [];
  for (const command of program.commands) command.action(() => void understood.push(command.name(), command.opts()));
  program.parse(args, { from: 'user' });
  return understood;
}

test('the image has the Node, the programs and the files that warroom needs', () => {
  const least = Number(/\d+/.exec(manifest.engines.node)[0]);
  for (const image of instruction('FROM')) expect(Number(/^node:(\d+)/.exec(image)[1])).toBeGreaterThanOrEqual(least);
  const installed = /apt-get install ([^&]*)/.exec(dockerfile)[1].split(/\s+/);
  expect(installed).toEqual(expect.arrayContaining(['git', ...missingPackages(['sandbox'], 'linux', { PATH: '' })]));
  expect(dockerfile).toContain(`/${manifest.bin.warroom} /usr/local/bin/${JSON.parse(instruction('ENTRYPOINT'))}`);
  expect(dockerfile).toContain(manifest.scripts.build);
  expect(instruction('USER')).toEqual(['node']);

  const [first, ...rules] = read('.dockerignore').match(/^[^#\n].*/gm);
  const admitted = rules.flatMap((rule) => (rule.startsWith('!') ? [rule.slice(1)] : []));
  const shipped = (manifest.files ?? [])
    .map((path) => path.split('/')[0])
    .filter((name) => !/^(dist|docs)$/.test(name));
  const built = [...JSON.parse(read('tsconfig.json')).include, 'tsconfig.json', 'package.json', 'package-lock.json'];
  expect(first).toBe('*');
  expect(admitted).toEqual(expect.arrayContaining([...built, ...shipped, 'scripts', 'prompts']));
  expect(admitted.filter((path) => !existsSync(inRoot(path)))).toEqual([]);
});

test("the commands, the port and the health check are the product's", async () => {
  const { port } = configSchema.parse({}).server;
  expect(understand(JSON.parse(instruction('CMD')))).toEqual(['serve', { host: '0.0.0.0' }]);
  expect(understand(daemon.command)).toEqual(['serve', { host: '0.0.0.0', port }]);
  expect(understand(worker.command)).toEqual(['worker', {}]);
  expect([instruction('EXPOSE'), daemon.ports]).toEqual([[`${port}`], [`127.0.0.1:${port}:${port}`]]);

  const probe = new URL(/'(http:.*?)'/.exec(daemon.healthcheck.test.at(-1))[1]);
  const answer = await fetch((await startBackend({})).url + probe.pathname);
  expect([probe.port, await answer.json()]).toEqual([`${port}`, expect.objectContaining({ store: true })]);
});

test.each(Object.entries({ daemon, worker }))('the %s reaches its servers, and may sandbox', (_, service) => {
  const { environment, configs, volumes, security_opt } = service;
  expect(Object.keys(VARIABLES)).toEqual(expect.arrayContaining(Object.keys(environment)));
  expect(configs.map(({ target }) => target)).toContain(environment.WARROOM_CONFIG);
  expect(instruction('ENV')).toContain(`WARROOM_HOME=${volumes[0].split(':').at(-1)}`);

  const { POSTGRES_USER: user, POSTGRES_PASSWORD: password } = postgres.environment;
  expect(environment.WARROOM_DATABASE_URL).toBe(`postgres://${user}:${password}@postgres:5432/${user}`);
  expect(temporal.environment).toMatchObject({
    POSTGRES_SEEDS: 'postgres',
    POSTGRES_USER: user,
    POSTGRES_PWD: password,
  });
  const { namespace, connection } = connectionOptions(environment);
  expect(connection.address).toBe(`temporal:${temporal.healthcheck.test.at(-1)}`);
  expect(compose.services['temporal-ui'].environment.TEMPORAL_ADDRESS).toBe(connection.address);
  expect(compose.services['temporal-namespace'].command[0]).toContain(`create --namespace ${namespace} `);
  expect(security_opt).toEqual(
    expect.arrayContaining(['seccomp', 'apparmor', 'systempaths'].map((name) => `${name}=unconfined`)),
  );
});

test('workers can be scaled, every reference resolves, and nothing listens beyond loopback', () => {
  expect([worker.ports, worker.container_name, worker.volumes]).toEqual([undefined, undefined, ['/data']]);
  for (const { depends_on = {}, configs = [], volumes = [], ports = [] } of Object.values(compose.services)) {
    for (const [name, { condition }] of Object.entries(depends_on)) {
      const { healthcheck, restart } = compose.services[name];
      expect(condition === 'service_healthy' ? healthcheck : !restart).toBeTruthy();
    }
    for (const { source } of configs) expect(compose.configs).toHaveProperty(source);
    for (const named of volumes.filter((one) => one.includes(':')))
      expect(compose.volumes).toHaveProperty(named.split(':')[0]);
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/);
  }
  for (const [, name] of read('docker-compose.yml').matchAll(/\$\{(\w+)/g))
    expect(read('docs/operations.md')).toContain(`${name}=`);
});

test('the sandbox is required, and Temporal is one that warroom has run on', async () => {
  const mode = /:-(\w+)\}/.exec(daemon.environment.WARROOM_SANDBOX)[1];
  expect((await loadSettings({ WARROOM_SANDBOX: mode }, scratch())).config.sandbox.mode).toBe('required');
  await expect(loadSettings({ WARROOM_SANDBOX: 'yes' }, scratch())).rejects.toThrow('auto, required, off');
  const tags = [...read('docker-compose.yml').matchAll(/temporalio\/(?:server|admin-tools):(\S+)/g)].map(
    ([, tag]) => tag,
  );
  expect(new Set(tags).size).toBe(1);
  expect(tags[0].localeCompare(OLDEST_SERVER, 'en', { numeric: true })).toBeGreaterThanOrEqual(0);
});
