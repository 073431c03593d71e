import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { createSandbox } from '../../../src/workspace/sandbox/create-sandbox.ts';
import { findRegistries } from '../../../src/workspace/sandbox/registries.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { request, serve } from './harness.ts';

const sandbox = await createSandbox({ mode: 'required', hidden: [] });

/** Asks the proxy for a tunnel to `host`, as a package manager does for HTTPS, and prints the answer's body. */
const tunnel = (host) =>
  `printf 'GET / HTTP/1.0\\r\\n\\r\\n' | socat -t 60 - PROXY:127.0.0.1:${host},proxyport=\${https_proxy##*:},shut-none 2>/dev/null | tail -n 1`;

function useHome(files) {
  const home = scratch();
  writeFiles(home, files);
  vi.stubEnv('HOME', home);
  return home;
}

beforeEach(() => {
  const settings = Object.keys(process.env).filter((name) => /^npm_config_|^https?_proxy$/i.test(name));
  for (const name of settings) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

it('lets concurrent set-ups each reach their own hosts and no other', async () => {
  const [a, b] = [await serve('from a'), await serve('from b')];
  const line = `${tunnel(a.host)}; ${tunnel(b.host)}; exit 1`;
  const runs = await Promise.all([a, b].map(({ host }) => sandbox.run(request(line, { allowHosts: [host] }))));
  expect(runs.map(({ output }) => output)).toEqual([
    expect.stringContaining(`from a\nThe sandbox blocked ${b.host}; add`),
    expect.stringContaining(`from b\nThe sandbox blocked ${a.host}; add`),
  ]);
  expect([a.seen.length, b.seen.length]).toEqual([1, 1]);
});

it('has no way out but the proxy', async () => {
  const [allowed, other] = [await serve(''), await serve('')];
  const get = ({ host }) => `printf 'GET / HTTP/1.0\\r\\n\\r\\n' | socat -t 60 - TCP:${host},shut-none`;
  const run = await sandbox.run(request(`${get(allowed)}; ${get(other)}`, { allowHosts: [allowed.host] }));
  expect(run).toMatchObject({ exitCode: 1, output: expect.stringContaining('refused') });
  expect([allowed.seen.length, other.seen.length]).toEqual([1, 0]);
});

it("sends npm to the operator's registry, without the operator's credentials", async () => {
  const registry = await serve(
    JSON.stringify({ name: '@acme/a', 'dist-tags': { latest: '1.2.3' }, versions: { '1.2.3': { version: '1.2.3' } } }),
  );
  const { host } = registry;
  useHome({
    '.npmrc': `registry=http://${host}/\n@acme:registry=http://me:hunter2@${host}/acme/\n//${host}/:_authToken=hunter2`,
  });
  const line = 'npm view @acme/a version --update-notifier=false; env; cat ~/.npmrc';
  const run = await sandbox.run(request(line, { allowHosts: [] }));
  expect(run.output).toMatch(/^1\.2\.3$/m);
  expect(run.output).not.toContain('hunter2');
  expect(registry.seen).toEqual([{ url: '/acme/@acme%2fa', authorization: undefined }]);
});

it("reads pip's, Go's and Cargo's settings", async () => {
  const home = useHome({
    '.config/pip/pip.conf':
      '[global]\ncert = /certs/ca.pem\nextra-index-url =\n  https://me:hunter2@one.test/simple\n  http://two.test:81',
    '.config/go/env': 'GOPROXY=https://overridden.test',
    '.cargo/config.toml':
      '[source.crates-io]\nreplace-with = "corp" # ours\n[registries.corp]\nindex = "sparse+https://crates.test/"\ntoken = "hunter2"',
  });
  const found = await findRegistries(
    { GOPROXY: 'https://me:hunter2@go.test,https://me:hunter2@go2.test|direct' },
    home,
  );
  expect(found.hosts.filter((host) => host.includes('.test')).sort()).toEqual([
    'crates.test:443',
    'go.test:443',
    'go2.test:443',
    'one.test:443',
    'two.test:81',
  ]);
  expect(found.readable).toContain('/certs/ca.pem');
  expect(found.prelude).toContain('index = "sparse+https://crates.test/"');
  expect(JSON.stringify(found)).not.toContain('hunter2');
});
