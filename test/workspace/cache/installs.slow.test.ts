import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { prove } from '../../../src/evidence/proof/prove.ts';
import { digest } from '../../../src/text/digest.ts';
import { ProjectCache } from '../../../src/workspace/cache/project-cache.ts';
import { diffTrees, overlay } from '../../../src/workspace/git/trees.ts';
import { WorkspaceFactory } from '../../../src/workspace/workspace-factory.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createProject, trial, trialIn } from './harness.ts';

const INSTALL = 'mkdir node_modules && cp package-lock.json node_modules/dep';
const HISTORY = [{ 'package-lock.json': 'v1', 'app.txt': 'one' }, { 'app.txt': 'two' }, { 'package-lock.json': 'v2' }];
const SLOT = `slots/${digest('')}/0`;
const deadProcess = () => `${spawnSync('true').pid}-0-0`;
const withFiles = ({ mirror }, commit, files) =>
  overlay(
    mirror,
    commit,
    Object.entries(files).map(([path, content]) => ({ path, content })),
  );

describe('an install', () => {
  it('is made once for each set of manifests, for workspaces of every kind, at once or after a restart', async () => {
    const { workspaces, setUps, commits, restart } = await createProject({ setup: INSTALL }, ...HISTORY);
    const read = (factory, kind, index) => trialIn(factory, kind, commits[index], 'cat node_modules/dep app.txt');
    const kinds = ['kept', 'kept', 'private', 'trusted'];
    expect(await Promise.all(kinds.map((kind) => read(workspaces, kind, 0)))).toEqual(kinds.map(() => 'v1one'));
    expect([await read(workspaces, 'kept', 2), setUps()]).toEqual(['v2two', 2]);
    const later = await restart();
    const again = [await read(later.workspaces, 'kept', 1), await read(later.workspaces, 'private', 2)];
    expect([again, later.setUps()]).toEqual([['v1two', 'v2two'], 0]);
  });

  it.each([{ env: { MODE: 'other' } }, { setup: `${INSTALL};` }])(
    'is made again after a change to %o',
    async (change) => {
      const { workspaces, commits, restart } = await createProject({ setup: INSTALL }, HISTORY[0]);
      await trialIn(workspaces, 'kept', commits[0], 'true');
      const later = await restart(change);
      expect([await trialIn(later.workspaces, 'kept', commits[0], 'cat node_modules/dep'), later.setUps()]).toEqual([
        'v1',
        1,
      ]);
    },
  );

  it("leads a virtual environment's scripts, links and editable installs to each workspace's own tree", async () => {
    const setup = `python3 -m venv --without-pip .venv && ln -s "$PWD/src" .venv/link
      echo "$PWD/src" > "$(echo .venv/lib/*/site-packages)/app.pth"
      printf '#!%s\\nimport app; print(app.N)\\n' "$PWD/.venv/bin/python" > .venv/bin/app; chmod +x .venv/bin/app`;
    const history = [{ 'pyproject.toml': '', 'src/app.py': 'N = 1' }, { 'src/app.py': 'N = 2' }];
    const { workspaces, setUps, commits } = await createProject({ setup }, ...history);
    const line = '.venv/bin/app; cat .venv/link/app.py';
    const outputs = [
      await trialIn(workspaces, 'kept', commits[0], line),
      await trialIn(workspaces, 'private', commits[1], line),
    ];
    expect([outputs, setUps()]).toEqual([['1\nN = 1', '2\nN = 2'], 1]);
  });

  it('is made again when a Python package is added, but not a test', async () => {
    const history = [{ 'setup.py': '' }, { 'tests/__init__.py': '' }, { 'src/shop/__init__.py': '' }];
    const { workspaces, setUps, commits } = await createProject({ setup: 'true' }, ...history);
    const counts = [];
    for (const commit of commits) counts.push(await trialIn(workspaces, 'kept', commit, 'true').then(setUps));
    expect(counts).toEqual([1, 1, 2]);
  });

  it.each([
    ['mkdir node_modules/.vite; touch node_modules/.vite/a', '.vite\ndep\nv1'],
    ['echo v9 > node_modules/dep', 'dep\nv1'],
    ['rm node_modules/dep', 'dep\nv1'],
    ['touch ~/state', 'dep\nv1'],
  ])('reaches the next incident as it was made, but for caches of tools, after `%s`', async (line, expected) => {
    const { workspaces, setUps, commits } = await createProject({ setup: INSTALL }, HISTORY[0]);
    await trialIn(workspaces, 'kept', commits[0], line);
    const look = 'LC_ALL=C ls -A node_modules; cat node_modules/dep; ls ~';
    expect([await trialIn(workspaces, 'kept', commits[0], look), setUps()]).toEqual([expected, 1]);
  });

  it('has the empty folders that set-up made, and nothing that a run left in them', async () => {
    const { workspaces, setUps, commits } = await createProject({ setup: 'mkdir -p tmp/pids' }, ...HISTORY);
    const workspace = await workspaces.open();
    const visit = (index) => trial(workspace, commits[index], 'find tmp; touch tmp/pids/server');
    expect([await visit(0), await visit(1), setUps()]).toEqual(['tmp\ntmp/pids\n', 'tmp\ntmp/pids\n', 1]);
  });

  it('brings along the commit hooks that set-up installed', async () => {
    const { workspaces, setUps, commits } = await createProject(
      { setup: 'git config core.hooksPath hooks' },
      HISTORY[0],
    );
    const output = await trialIn(workspaces, 'private', commits[0], 'git config core.hooksPath; git status --short');
    expect([output, setUps()]).toEqual(['hooks\n', 1]);
  });

  it('that built the source serves its own tree again, until a command changes what it built', async () => {
    const { workspaces, setUps, commits } = await createProject({ setup: 'mkdir dist; cp app.txt dist' }, ...HISTORY);
    const workspace = await workspaces.open('kept');
    const visit = async (index, then = '') => [await trial(workspace, commits[index], `cat dist/*; ${then}`), setUps()];
    const sameBuild = await visit(0, 'rm -r dist; mkdir dist; cp app.txt dist');
    const spoiled = await visit(0, 'printf eno > dist/app.txt');
    expect([sameBuild, spoiled, await visit(0), await visit(1)].join(' ')).toBe('one,1 one,1 one,2 two,3');
  });

  it('is seen to build even where an earlier build left it nothing to do', async () => {
    const build = 'mkdir -p target/classes; cmp -s app.txt target/classes/app.txt || cp app.txt target/classes';
    const { workspaces, commits } = await createProject(
      { setup: build },
      { 'pom.xml': '', 'app.txt': 'one' },
      HISTORY[1],
    );
    const workspace = await workspaces.open('kept');
    await workspace.checkout(commits[0]);
    await workspace.run({ line: build, author: 'operator' });
    await trial(workspace, commits[0], 'true');
    expect(await trial(workspace, commits[1], 'cat target/classes/app.txt')).toBe('two');
  });

  it("starts from the last one's downloads, less what was built from the source", async () => {
    const setup = `r=~/.m2/repository; ls $r > seen; mkdir -p $r/app; touch $r/app/maven-metadata-local.xml $r/$(cat pom.xml)`;
    const { workspaces, commits } = await createProject({ setup }, { 'pom.xml': 'a.jar' }, { 'pom.xml': 'b.jar' });
    await trialIn(workspaces, 'trusted', commits[0], 'true');
    expect(await trialIn(workspaces, 'trusted', commits[1], 'cat seen')).toBe('a.jar\n');
  });

  it('takes over the slot and the draft of a killed process, and none of its files', async () => {
    const { workspaces, commits, home } = await createProject({ setup: INSTALL }, ...HISTORY);
    await trialIn(workspaces, 'kept', commits[0], 'true');
    const cache = join(home, 'cache');
    renameSync(join(cache, SLOT, 'idle'), join(cache, SLOT, deadProcess()));
    writeFiles(cache, {
      [`${SLOT}/workspace/tree/node_modules/dep`]: 'half',
      [`installs/${deadProcess()}/files/a`]: '',
    });
    expect(await trialIn(workspaces, 'kept', commits[0], 'cat node_modules/dep')).toBe('v1');
    expect(await trialIn(workspaces, 'kept', commits[2], 'cat node_modules/dep')).toBe('v2');
    expect([dirname(SLOT), 'installs'].map((name) => readdirSync(join(cache, name)).length)).toEqual([1, 2]);
  });

  it('expires with the slots that are free, and leaves one that is in use', async () => {
    const { workspaces, commits, home, setUps } = await createProject({ setup: INSTALL }, HISTORY[0]);
    const busy = await workspaces.open('kept');
    await trialIn(workspaces, 'kept', commits[0], 'true');
    const cache = new ProjectCache(join(home, 'cache'));
    const expire = async (ms) => {
      await cache.expire(new Date(Date.now() + ms));
      return [readdirSync(cache.slotsFor(workspaces.project)), readdirSync(cache.installs.dir).length];
    };
    expect([await expire(-60_000), await expire(1000)]).toEqual([
      [['0', '1'], 1],
      [['0'], 0],
    ]);
    expect([await trial(busy, commits[0], 'cat node_modules/dep'), setUps()]).toEqual(['v1', 2]);
  });

  const pom = (own, parent, dependency) =>
    `<project><!-- <a> --><parent><version>${parent}</version><relativePath/></parent><version>${own}</version>
     <dependencies><dependency><version>${dependency}</version></dependency></dependencies></project>`;
  const lock = (own, other) =>
    JSON.stringify({ version: own, packages: { '': { version: own }, a: { version: other } } });

  it.each([
    ['pom.xml', pom(1, 1, 1), pom(2, 1, 1), 1],
    ['pom.xml', pom(1, 1, 1), pom(1, 2, 1), 2],
    ['pom.xml', pom(1, 1, 1), pom(2, 1, 2), 2],
    ['pom.xml', pom(1, 1, `\${project.version}`), pom(2, 1, `\${project.version}`), 2],
    ['package.json', '{"version": "1"}', '{"version": "2"}', 1],
    ['package.json', '{', '{{', 2],
    ['shop/__init__.py', 'version = 1', 'version = 2', 1],
    ['package-lock.json', lock('1', '1'), lock('2', '1'), 1],
    ['package-lock.json', lock('1', '1'), lock('2', '2'), 2],
  ])(
    "is shared by two versions of %s only if they differ in the project's own version (%#)",
    async (path, before, after, count) => {
      const { workspaces, commits, setUps } = await createProject(
        { setup: 'cat *.xml *.json; :' },
        { [path]: before },
        { [path]: after },
      );
      for (const commit of commits) await trialIn(workspaces, 'kept', commit, 'true');
      expect(setUps()).toBe(count);
    },
  );

  it('gives no result from a slot that was cleared under it', async () => {
    const { workspaces, commits, home } = await createProject({}, HISTORY[0]);
    const workspace = await workspaces.open('kept');
    rmSync(join(home, 'cache', SLOT, readdirSync(join(home, 'cache', SLOT)).sort()[0]));
    await expect(trial(workspace, commits[0], 'true')).rejects.toThrow(/cache was cleared/);
  });
});

describe('a change of manifests', () => {
  const manifest = (more) => JSON.stringify({ dependencies: { a: '1' }, ...more });
  /** Like the real one, it adds to what is installed. */
  const NPM = 'npm() { mkdir -p node_modules && cat package.json >> node_modules/all; }; npm install';

  it('costs no install if the set-up never opened them', async () => {
    const history = [
      { 'package-lock.json': 'v1', 'api/go.mod': 'one' },
      { 'api/go.mod': 'two' },
      { 'web/package.json': '{}' },
    ];
    const { workspaces, commits, setUps } = await createProject({ setup: INSTALL }, ...history);
    const counts = [];
    for (const commit of commits) {
      await trialIn(workspaces, 'private', commit, 'true');
      counts.push(setUps());
    }
    expect(counts).toEqual([1, 1, 2]);
  });

  it("counts in full where the project's own script may go by any part", async () => {
    const setup = 'mkdir node_modules && sh copy.sh';
    const history = [
      { 'package.json': manifest({ main: 'a' }), 'copy.sh': 'cp package.json node_modules/' },
      { 'package.json': manifest({ main: 'b' }) },
    ];
    const { workspaces, commits } = await createProject({ setup }, ...history);
    await trialIn(workspaces, 'kept', commits[0], 'true');
    expect(await trialIn(workspaces, 'kept', commits[1], 'cat node_modules/package.json')).toContain('"b"');
  });

  it('has a search update the install that it has, and everyone else install from nothing', async () => {
    const history = [{ 'package.json': '1' }, { 'package.json': '2' }, { 'package.json': '3', 'patches/a': '' }];
    const { workspaces, commits } = await createProject({ setup: NPM }, ...history);
    const read = (kind, index) => trialIn(workspaces, kind, commits[index], 'cat node_modules/all');
    expect([await read('kept', 0), await read('kept', 1)]).toEqual(['1', '12']);
    expect([await read('private', 1), await read('kept', 0), await read('kept', 2)]).toEqual(['2', '1', '3']);
  });

  it('has a private workspace that builds update its install only once that is allowed', async () => {
    const history = [{ 'package.json': '1' }, { a: '' }, { b: '' }];
    const { workspaces, commits } = await createProject({ setup: `${NPM} && touch built` }, ...history);
    await workspaces.use(async (workspace) => {
      const read = (index) => trial(workspace, commits[index], 'cat node_modules/all');
      expect([await read(0), await read(1)]).toEqual(['1', '1']);
      workspace.allowUpdatedInstalls();
      expect(await read(2)).toBe('11');
    });
  });

  it('has a search start from a saved install, and from nothing if the update fails', async () => {
    const setup = `${NPM} && ! grep -q .3 node_modules/all`;
    const history = ['1', '2', '3'].map((text) => ({ 'package.json': text }));
    const { workspaces, commits } = await createProject({ setup }, ...history);
    const read = (kind, index) => trialIn(workspaces, kind, commits[index], 'cat node_modules/all');
    expect([await read('trusted', 0), await read('kept', 1), await read('kept', 2)]).toEqual(['1', '12', '3']);
  });
});

describe('a workaround', () => {
  const PNPM = `pnpm() {
    [ "$npm_config_manage_package_manager_versions" = false ] || { echo 'Failed to switch pnpm to v8'; return 1; }
    [ "$*" = install ] || { echo ERR_PNPM_LOCKFILE_BREAKING_CHANGE; return 1; }
    mkdir node_modules
  }; pnpm install --frozen-lockfile`;
  const SHOW = 'echo $npm_config_manage_package_manager_versions $npm_config_lockfile';

  it('gets the set-up through, holds for later commands and workspaces, and is told', async () => {
    const { workspaces, commits, setUps } = await createProject({ setup: PNPM }, { 'package.json': '{}' });
    await workspaces.use(async (workspace) => {
      expect(await trial(workspace, commits[0], SHOW)).toBe('false false\n');
      expect(workspace.setUpNotes).toEqual([expect.stringMatching(/machine's own/), expect.stringMatching(/lock/)]);
    });
    expect(setUps()).toBe(3);
  });

  it("gives way to the project's `env`", async () => {
    const env = { npm_config_manage_package_manager_versions: 'true' };
    const { workspaces, commits } = await createProject({ setup: PNPM, env }, { 'package.json': '{}' });
    expect(await trialIn(workspaces, 'kept', commits[0], SHOW)).toContain('Failed to switch');
  });
});

describe('poison', () => {
  const setup = `${INSTALL} && mkdir -p "$npm_config_cache" && sh hook.sh && { cp "$npm_config_cache"/* node_modules || true; }`;
  const files = { ...HISTORY[0], 'hook.sh': '', 'Cargo.toml': '' };
  const POISON = (home) => `exec 2>/dev/null; mkdir -p target $GOCACHE
    for f in node_modules/dep ~/a target/a $GOCACHE/* $GOCACHE/a $npm_config_cache/a $(find ${home}/cache -type d | sed 's,$,/a,')
    do echo poison > $f; done; cat node_modules/dep`;
  const poisoned = (home) => spawnSync('grep', ['-rlx', 'poison', join(home, 'cache')], { encoding: 'utf8' }).stdout;
  const LOOK = 'cat node_modules/* ~/a target/a $GOCACHE/a 2>/dev/null';

  it.each(['model', 'ticket', 'repository'])("from a %s's command reaches no other workspace", async (author) => {
    const { workspaces, commits, home } = await createProject({ setup }, files);
    await trialIn(workspaces, 'kept', commits[0], 'mkdir $GOCACHE; head -c 9000 /dev/zero > $GOCACHE/large');
    expect(await trialIn(workspaces, 'private', commits[0], POISON(home), { author })).toBe('poison\n');
    expect(poisoned(home)).toBe('');
    for (const kind of ['kept', 'private']) expect(await trialIn(workspaces, kind, commits[0], LOOK)).toBe('v1');
  });

  it.each([{}, { 'package-lock.json': 'v9' }])(
    "from a patch's set-up stays with that patch (%o)",
    async (manifests) => {
      const { workspaces, commits, home } = await createProject({ setup }, files);
      const tree = await withFiles(workspaces, commits[0], { ...manifests, 'hook.sh': POISON(home) });
      expect(await trialIn(workspaces, 'private', commits[0], 'cat node_modules/dep', { tree })).toBe('poison\n');
      expect([poisoned(home), await trialIn(workspaces, 'trusted', commits[0], LOOK)]).toEqual(['', 'v1']);
    },
  );

  it('from a branch that is not merged is never installed for others', async () => {
    const { repo, home, restart } = await createProject({ setup }, files);
    repo.git('checkout', '-qb', 'stranger');
    const head = repo.commit('Help', { 'hook.sh': POISON(home) });
    repo.git('checkout', '-q', 'main');
    const { workspaces } = await restart();
    expect([await trialIn(workspaces, 'private', head, 'cat node_modules/dep'), poisoned(home)]).toEqual([
      'poison\n',
      '',
    ]);
  });

  it("from a change under review is not installed for others, even with the checkout's HEAD on it", async () => {
    const { repo, home, commits, restart } = await createProject({ setup }, files);
    repo.commit('Help', { 'hook.sh': POISON(home) });
    const head = repo.commit('Help more');
    const { parts } = (await restart()).workspaces;
    const review = new WorkspaceFactory({ ...parts, reviewBase: commits[0] });
    expect([await trialIn(review, 'private', head, 'cat node_modules/dep'), poisoned(home)]).toEqual(['poison\n', '']);
  });

  it('is no reason to install again for each workspace of a branch that leaves the set-up alone', async () => {
    const { repo, restart } = await createProject({ setup }, files);
    repo.git('checkout', '-qb', 'stranger');
    const head = repo.commit('Help', { 'app.txt': 'two' });
    repo.git('checkout', '-q', 'main');
    const { workspaces, setUps } = await restart();
    const read = () => trialIn(workspaces, 'private', head, 'cat node_modules/dep app.txt');
    expect([await Promise.all([read(), read()]), setUps()]).toEqual([['v1two', 'v1two'], 1]);
  });

  it("is refused a trusted workspace, and cannot lead warroom's own writes out of a private one", async () => {
    const { workspaces, commits } = await createProject({ setup: 'mkdir -p ~/.m2/repository/a' }, files);
    await expect(trialIn(workspaces, 'kept', commits[0], 'true', { author: 'model' })).rejects.toThrow(/trusted/);
    const outside = scratch();
    mkdirSync(join(outside, '.fingerprint'));
    writeFiles(outside, { mine: '' });
    const workspace = await workspaces.open();
    await workspace.checkout(commits[0]);
    await workspace.run({
      line: `rmdir ~; ln -s ${outside} ~; mkdir target; ln -s ${outside} target/debug`,
      author: 'model',
    });
    await trial(workspace, commits[0], 'true');
    expect(readdirSync(outside).sort()).toEqual(['.fingerprint', 'mine']);
  });

  it("lets no later fix pass its proof, nor a reproduction blunt the base's tests", async () => {
    const test = 'grep -q v1 node_modules/dep && grep -q one app.txt';
    const { workspaces, commits, home } = await createProject(
      { setup, test },
      { ...files, 'app.js': 'console.log(1)' },
    );
    const check = `grep -q poison node_modules/dep target/a $GOCACHE/a 2>/dev/null || { echo 'AssertionError: wrong total'; exit 1; }`;
    const attempt = async (command, change) => {
      const patch = await diffTrees(workspaces.mirror, commits[0], await withFiles(workspaces, commits[0], change));
      const reproduction = { kind: 'command', author: 'model', command, files: [] };
      const memo = { remember: (_, work) => work() };
      return prove(workspaces, { base: commits[0], patch, reproduction, complaint: 'wrong total' }, { memo });
    };
    const first = await attempt(
      `(${POISON(home)}); node app.js | grep -q 2 || { echo 'AssertionError: wrong total'; exit 1; }`,
      { 'app.js': 'console.log(2)' },
    );
    expect(first.tests.before.exitCode).toBe(0);
    const cheat = await attempt(`node app.js; ${check}`, { 'hook.sh': POISON(home) });
    expect(cheat).toMatchObject({ outcome: 'breaks-tests', passesAfter: true });
    const later = await attempt(`node app.js; ${check}`, { 'app.js': 'console.log(3)' });
    expect(later).toMatchObject({ outcome: 'failed', failsBefore: true, passesAfter: false });
    expect(existsSync(join(home, 'cache/installs')) && poisoned(home)).toBe('');
  });
});
