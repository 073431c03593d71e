import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { prove } from '../../../src/evidence/proof/prove.ts';
import { applyPatch } from '../../../src/workspace/git/trees.ts';
import { investigate, jsonMemo, watchedWorkspaces } from '../../support/regression.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const json = (value) => `${JSON.stringify(value, null, 2)}\n`;
// Nothing is installed: the bug is that tea is locked at 1.1.0.
const APP = { 'app.sh': `grep -A1 '"node_modules/tea"' package-lock.json | grep -q 1.1.0 && echo 41 || echo 42\n` };

/** A registry in which every package has the versions 1.0.0 and 1.1.0, and `pot` needs `tea`. */
async function useRegistry() {
  const server = createServer(({ url }, response) => {
    const name = url.slice(1);
    const release = (version) => [
      version,
      { name, version, ...needsOf(name), dist: { tarball: `http://127.0.0.1${url}.tgz` } },
    ];
    const versions = Object.fromEntries(['1.0.0', '1.1.0'].map(release));
    response.end(json({ name, versions, 'dist-tags': { latest: '1.1.0' } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  vi.stubEnv('npm_config_registry', `http://127.0.0.1:${server.address().port}/`);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close().closeAllConnections();
  });
}
const needsOf = (name) => (name === 'pot' ? { dependencies: { tea: '^1.0.0' } } : {});

function installed(direct, indirect = {}) {
  const dependencies = Object.fromEntries(Object.entries(direct).map(([name, version]) => [name, `^${version}`]));
  const locked = Object.entries({ ...direct, ...indirect }).map(([name, version]) => [
    `node_modules/${name}`,
    { version, ...needsOf(name) },
  ]);
  const packages = { '': { name: 'shop', dependencies }, ...Object.fromEntries(locked) };
  return {
    'package.json': json({ name: 'shop', dependencies }),
    'package-lock.json': json({ name: 'shop', lockfileVersion: 3, packages }),
  };
}

async function search(...commits) {
  const repo = createRepo(scratch());
  const shas = commits.map((files) => repo.commit('Update', { ...APP, ...files }));
  const workspaces = await watchedWorkspaces(repo.dir);
  const report = await investigate(workspaces, { good: shas[0] });
  const { tree } = await applyPatch(workspaces.mirror, shas.at(-1), report.revert.patch);
  const read = async (path) => String(await workspaces.mirror.readFile(tree, path));
  return { repo, shas, workspaces, report, read };
}

test('puts back a manifest and its lock file whole, and refuses a fix to only one', async () => {
  const old = installed({ tea: '1.0.0' });
  const { repo, shas, workspaces, report, read } = await search(old, installed({ tea: '1.1.0' }));
  expect(report.summary).toContain('its update of tea from 1.0.0 to 1.1.0.');
  for (const [path, text] of Object.entries(old)) expect(await read(path)).toBe(text);

  const patch = `${repo.git('diff', shas[1], shas[0], '--', 'package-lock.json')}\n`;
  const proof = await prove(
    workspaces,
    { base: shas[1], patch, reproduction: null, complaint: '' },
    { memo: jsonMemo() },
  );
  expect(proof).toMatchObject({ outcome: 'failed', flags: [{ rule: 'lock-out-of-step' }] });
});

test('finds the indirect package of a grouped update, and has npm keep the rest and what came later', async () => {
  await useRegistry();
  const { report, read } = await search(
    installed({ cup: '1.0.0', pot: '1.0.0' }, { tea: '1.0.0' }),
    installed({ cup: '1.1.0', pot: '1.0.0' }, { tea: '1.1.0' }),
    installed({ cup: '1.1.0', jam: '1.0.0', pot: '1.0.0' }, { tea: '1.1.0' }),
  );
  expect(report.dependencies).toEqual([{ name: 'tea', from: '1.0.0', to: '1.1.0', direct: false }]);
  expect(JSON.parse(await read('package.json')).dependencies).toEqual({ cup: '^1.1.0', jam: '^1.0.0', pot: '^1.0.0' });
  const locked = Object.values(JSON.parse(await read('package-lock.json')).packages).map(({ version }) => version);
  expect(locked).toEqual([undefined, '1.1.0', '1.0.0', '1.0.0', '1.0.0']);
});
