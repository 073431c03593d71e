import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { describeMissing } from '../../../src/workspace/git/full-tree.ts';
import { REMEDIES } from '../../../src/workspace/git/incomplete-clone.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { changedPaths, diffTrees, overlay } from '../../../src/workspace/git/trees.ts';
import { WorkTree } from '../../../src/workspace/git/work-tree.ts';
import { serveGit } from '../../support/forge-state.ts';
import { investigate } from '../../support/regression.ts';
import { createRepo, gitIn, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { startStandIn } from '../../support/stand-in.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

async function open(url, credentials) {
  const mirror = await Mirror.open(scratch(), url, credentials);
  await mirror.fetch();
  const workTree = await WorkTree.create(mirror, join(scratch(), 'w'));
  const read = (path) => readFileSync(join(workTree.root, path), 'utf8');
  return { mirror, workTree, read, at: (commit) => workTree.checkout(commit, commit) };
}

function repoWith(files, dir = scratch()) {
  const repo = createRepo(dir);
  return { ...repo, first: repo.commit('start', files) };
}

/** Commits what is staged, where `commit` would stage everything again. */
function commitStaged(repo) {
  repo.git('commit', '-qm', 'change');
  return repo.git('rev-parse', 'HEAD');
}

const submodule = (repo, ...args) => repo.git('-c', 'protocol.file.allow=always', 'submodule', '-q', ...args);

/** Names a submodule without cloning it. */
function link(repo, path, url, commit) {
  repo.git('config', '-f', '.gitmodules', `submodule.${path}.path`, path);
  repo.git('config', '-f', '.gitmodules', `submodule.${path}.url`, url);
  repo.git('add', '.gitmodules');
  repo.git('update-index', '--add', '--cacheinfo', `160000,${commit},${path}`);
  return commitStaged(repo);
}

/** Serves the repositories that it makes, and lists those asked for, with a star where a token came along. */
async function gitServer(route = () => null) {
  const dir = scratch();
  const asked = [];
  const server = await startStandIn((request) => {
    asked.push(request.url.pathname.split('/')[1] + (request.headers.authorization ? '*' : ''));
    return route(request) ?? serveGit(dir, request.url.pathname, request);
  });
  onTestFinished(server.close);
  const create = (name, files) => {
    writeFiles(join(dir, name), files);
    return { ...repoWith({}, join(dir, name)), url: `${server.url}/${name}` };
  };
  return { url: server.url, asked, create };
}

const TOKEN = async () => ({
  GIT_CONFIG_COUNT: '1',
  GIT_CONFIG_KEY_0: 'http.extraHeader',
  GIT_CONFIG_VALUE_0: 'Authorization: Basic dG9rZW4=',
});

describe('submodules', () => {
  test("follow history from the user's checkout: added, nested, bumped, moved and removed", async () => {
    const inner = repoWith({ 'deep.txt': 'deep' });
    const lib = repoWith({ 'v.txt': '1' });
    submodule(lib, 'add', inner.dir, 'inner');
    lib.commit('nest');
    const app = repoWith({ 'a.txt': 'a' });
    submodule(app, 'add', lib.dir, 'lib');
    submodule(app, 'update', '--init', '--recursive');
    const added = app.commit('add');
    createRepo(join(app.dir, 'lib')).commit('never pushed', { 'v.txt': '2' });
    const bumped = app.commit('bump');
    app.git('mv', 'lib', 'moved');
    const moved = app.commit('move');
    for (const { dir } of [lib, inner]) rmSync(dir, { recursive: true });

    const { mirror, workTree, read, at } = await open(app.dir);
    await at(moved);
    expect([read('moved/v.txt'), read('moved/inner/deep.txt')]).toEqual(['2', 'deep']);
    await at(added);
    expect(readdirSync(workTree.root)).not.toContain('moved');
    expect(read('lib/v.txt')).toBe('1');
    expect(gitIn(workTree.root, 'status', '--porcelain')).toBe('');
    expect(gitIn(join(workTree.root, 'lib'), 'log', '-1', '--format=%s')).toBe('nest');
    submodule({ git: (...args) => gitIn(workTree.root, ...args) }, 'update', '--init', '--recursive');
    await at(bumped);
    expect(await workTree.strays()).toEqual([]);

    writeFiles(workTree.root, { 'a.txt': 'b', 'lib/v.txt': '3', 'lib/new.txt': '' });
    expect((await workTree.strays()).sort()).toEqual(['a.txt', 'lib/new.txt', 'lib/v.txt']);
    expect(await changedPaths(mirror, bumped, await workTree.snapshot())).toEqual(['a.txt']);
    await at(bumped);
    expect(read('lib/v.txt')).toBe('2');

    const outside = repoWith({});
    rmSync(join(workTree.root, 'lib'), { recursive: true });
    symlinkSync(outside.dir, join(workTree.root, 'lib'));
    await workTree.showRepository({ withEnv: false });
    await at(app.first);
    expect(readdirSync(workTree.root).sort()).toEqual(['.git', 'a.txt']);
    expect(statSync(join(outside.dir, '.git/objects/info')).isDirectory()).toBe(true);
    expect(outside.git('rev-parse', 'HEAD')).toBe(outside.first);
  });

  test('are fetched once, by relative URLs too, and the token stays with its host', async () => {
    const [own, other] = [await gitServer(), await gitServer()];
    const [app, lib, far] = [
      own.create('app', { a: '' }),
      own.create('lib', { v: '1' }),
      other.create('far', { f: 'far' }),
    ];
    link(app, 'far', far.url, far.first);
    const old = link(app, 'lib', '../lib', lib.first);
    const head = link(app, 'lib', '../lib', lib.commit('two', { v: '2' }));
    const { mirror, read, at } = await open(app.url, TOKEN);
    await at(head);
    expect([read('lib/v'), read('far/f')]).toEqual(['2', 'far']);
    expect([new Set(own.asked), new Set(other.asked)]).toEqual([new Set(['app*', 'lib*']), new Set(['far'])]);
    await mirror.fetch();
    own.asked.length = 0;
    await at(old);
    expect([read('lib/v'), own.asked]).toEqual(['1', []]);
  });

  test("a branch's own URLs reach no local repository and no new host, and get no token", async () => {
    const [own, other] = [await gitServer(), await gitServer()];
    const [app, lib, far] = [
      own.create('app', { a: '' }),
      own.create('lib', { v: '1' }),
      other.create('far', { f: '' }),
    ];
    const local = repoWith({ secret: 'mine' });
    link(app, 'on-main', local.dir, local.first);
    app.git('checkout', '-qb', 'visitor');
    link(app, 'by-url', `file://${local.dir}`, local.first);
    link(app, 'far', far.url, far.first);
    const head = link(app, 'lib', '../lib', lib.first);
    app.git('checkout', '-qf', 'main');
    const { workTree, read, at } = await open(app.url, TOKEN);
    await at(head);
    expect(workTree.missing.map(({ path }) => path)).toEqual(['by-url', 'far', 'on-main']);
    expect(describeMissing(workTree.missing)).toMatch(/submodule by-url \(and 2 more\).*git submodule update/);
    expect([read('lib/v'), new Set(own.asked), other.asked]).toEqual(['1', new Set(['app*', 'lib']), []]);
  });

  test('a bump is the culprit, and a commit whose submodule is lost is not', async () => {
    const lib = repoWith({ 'answer.sh': 'echo 42\n' });
    const app = repoWith({ 'app.sh': 'sh lib/answer.sh 2>&-; true\n' });
    submodule(app, 'add', lib.dir, 'lib');
    const good = app.commit('add');
    link(app, 'lib', lib.dir, '1'.repeat(40));
    link(app, 'lib', lib.dir, lib.first);
    const culprit = link(app, 'lib', lib.dir, lib.commit('break', { 'answer.sh': 'echo 41\n' }));
    writeFiles(app.dir, { 'notes.md': 'later' });
    app.git('add', 'notes.md');
    commitStaged(app);
    const workspaces = await createWorkspaces(scratch(), app.dir);
    const report = await investigate(workspaces, { good });
    expect(report.culprit.sha).toBe(culprit);
    expect(report.revert.patch).toContain(`+Subproject commit ${lib.first}`);
  });
});

describe('LFS', () => {
  function lfsRepo(repo) {
    repo.git('lfs', 'install', '--local');
    repo.git('lfs', 'track', '*.bin');
    return [repo.commit('one', { 'data.bin': 'one', 'a.txt': 'a' }), repo.commit('two', { 'data.bin': 'two' })];
  }

  test("content comes from the checkout at each commit, is no change, and runs no filter of the repository's", async () => {
    const repo = repoWith({});
    const [one, two] = lfsRepo(repo);
    const mark = join(scratch(), 'ran');
    repo.git('config', 'filter.lfs.smudge', `touch ${mark}`);
    const { mirror, workTree, read, at } = await open(repo.dir);
    await at(two);
    expect([read('data.bin'), await workTree.strays(), gitIn(workTree.root, 'status', '-s')]).toEqual(['two', [], '']);
    gitIn(workTree.root, 'lfs', 'pull');
    await at(one);
    writeFiles(workTree.root, { 'a.txt': 'b' });
    expect(await changedPaths(mirror, one, await workTree.snapshot())).toEqual(['a.txt']);
    expect([read('data.bin'), existsSync(mark)]).toEqual(['one', false]);
  });

  test('git-lfs downloads it with the token, and what the server lacks is named', async () => {
    const objects = new Map();
    const server = await gitServer(({ url, body }) => {
      const [, oid] = url.pathname.split('/content/');
      if (oid) return { body: objects.get(oid) };
      if (!url.pathname.endsWith('/objects/batch')) return null;
      const answer = ({ oid, size }) =>
        objects.has(oid)
          ? { oid, size, actions: { download: { href: `${server.url}/app.git/content/${oid}` } } }
          : { oid, size, error: { code: 404, message: 'gone' } };
      const headers = { 'content-type': 'application/vnd.git-lfs+json' };
      return { headers, body: { objects: JSON.parse(body).objects.map(answer) } };
    });
    const repo = server.create('app.git', { a: '' });
    const [one, two] = lfsRepo(repo);
    objects.set(repo.git('lfs', 'ls-files', '--long').slice(0, 64), Buffer.from('two'));
    const { workTree, read, at } = await open(repo.url, TOKEN);
    await at(two);
    expect([workTree.missing, read('data.bin'), new Set(server.asked)]).toEqual([[], 'two', new Set(['app.git*'])]);
    await at(one);
    expect(workTree.missing).toMatchObject([{ kind: 'LFS file', path: 'data.bin' }]);
  });
});

describe("git's conversions", () => {
  const touch = (workTree, path) => utimesSync(join(workTree.root, path), 1, 1);

  test.each([
    ['text eol=lf', 'a\r\nb\r\n'],
    ['text eol=crlf', 'a\r\nb\n'],
    ['text=auto eol=crlf', 'a\nb\n'],
    ['ident', '$Id: old $\n'],
    ['working-tree-encoding=UTF-16', Buffer.from('\ufeffa\n', 'utf16le')],
    ['working-tree-encoding=UTF-16', 'a\n'],
  ])('%s on an older file is no change', async (attribute, content) => {
    const repo = repoWith({ 'old.txt': content, other: '' });
    writeFiles(repo.dir, { '.gitattributes': `*.txt ${attribute}\n` });
    repo.git('add', '.gitattributes');
    const head = repo.git('commit-tree', '-p', 'HEAD', '-m', 'attributes', repo.git('write-tree'));
    repo.git('update-ref', 'HEAD', head);
    const { mirror, workTree, at } = await open(repo.dir);
    await at(head);
    touch(workTree, 'old.txt');
    writeFiles(workTree.root, { other: 'changed' });
    expect(await workTree.strays()).toEqual(['other']);
    expect(await changedPaths(mirror, head, await workTree.snapshot())).toEqual(['other']);
  });

  test('an edit to a file that is stored with CRLF changes its own line alone, and counts', async () => {
    const repo = repoWith({ 'old.txt': 'a\r\nb\r\n' });
    const { mirror, workTree, at } = await open(repo.dir);
    await at(repo.first);
    writeFiles(workTree.root, { '.gitattributes': '* text eol=lf\n', 'old.txt': 'a\r\nc\r\n' });
    expect(await workTree.strays()).toContain('old.txt');
    expect(await diffTrees(mirror, repo.first, await workTree.snapshot())).toContain(' a\r\n-b\r\n+c\r\n');
  });

  test('files follow the attributes of each commit, and a file from a checkout is stored as git would', async () => {
    const repo = repoWith({ 'a.txt': 'a\n' });
    const crlf = repo.commit('attributes', { '.gitattributes': '*.txt eol=crlf\n' });
    const { mirror, read, at } = await open(repo.dir);
    const seen = [];
    for (const commit of [repo.first, crlf, repo.first]) seen.push(await at(commit).then(() => read('a.txt')));
    expect(seen).toEqual(['a\n', 'a\r\n', 'a\n']);
    const tree = await overlay(
      mirror,
      crlf,
      ['a.txt', 'b.bat'].map((path) => ({ path, content: 'a\r\n' })),
    );
    expect(await changedPaths(mirror, crlf, tree)).toEqual(['b.bat']);
    expect(String(await mirror.readFile(tree, 'b.bat'))).toBe('a\r\n');
  });
});

describe('what commands ask git', () => {
  const ASK =
    'git describe --tags --dirty; git log -1 --format=%H; git branch --show-current; git status -s; git ls-files; test -d .git && git archive HEAD | tar t | wc -l';

  test.each(['operator', 'ticket', 'model'])("the %s's command gets a clone's answers", async (author) => {
    const repo = repoWith({ '.env': 'KEY=hunter2', 'api/.env.example': 'KEY=', 'a.txt': 'a' });
    repo.git('tag', '-a', 'v1.0', '-m', 'one');
    const head = repo.commit('forget', { '.env': null });
    await (await createWorkspaces(scratch(), repo.dir)).use(async (workspace) => {
      await workspace.checkout(head);
      const run = async (line) => (await workspace.run({ line, author })).output;
      await workspace.run({ line: 'true', author: author === 'operator' ? 'model' : 'operator' });
      expect(await run(ASK)).toBe(execFileSync('sh', ['-c', ASK], { cwd: repo.dir }).toString());
      const everything = 'git log -p; git --no-replace-objects cat-file --batch-all-objects --batch';
      expect((await run(everything)).includes('hunter2')).toBe(author === 'operator');
    });
  });

  test("Go stamps a ticket's build with the commit", async () => {
    const repo = repoWith({ 'go.mod': 'module shop\n\ngo 1.18\n', 'main.go': 'package main\n\nfunc main() {}\n' });
    await (await createWorkspaces(scratch(), repo.dir)).use(async (workspace) => {
      await workspace.checkout(repo.first);
      // The machine's own GOFLAGS are passed on, and may turn stamping off.
      const line = 'go build -buildvcs=true -o "$TMPDIR/shop" && go version -m "$TMPDIR/shop"';
      const { output } = await workspace.run({ line, author: 'ticket' });
      expect(output).toMatch(new RegExp(`vcs.revision=${repo.first}.*vcs.modified=false`, 's'));
    });
  });

  test('a trial in a plain repository starts git twice, whoever wrote the command', async () => {
    const repo = repoWith({ 'a.txt': 'a', '.gitattributes': '* text=auto\n' });
    const head = repo.commit('next', { 'a.txt': 'b' });
    const { mirror, workTree, at } = await open(repo.dir);
    await at(head);
    await workTree.showRepository({ withEnv: false });
    const git = vi.spyOn(mirror, 'try');
    await at(repo.first);
    await workTree.showRepository({ withEnv: false });
    expect(git).toHaveBeenCalledTimes(2);
  });
});

describe.each([['--depth=1'], ['--filter=blob:none'], ['--filter=tree:0']])('a clone made with %s', (flag) => {
  function cloned() {
    const origin = repoWith({ 'old/a.txt': 'old' });
    origin.git('tag', 'v1');
    origin.git('config', 'uploadpack.allowFilter', 'true');
    origin.commit('second', { 'old/a.txt': null, 'b.txt': 'b' });
    const dir = scratch();
    gitIn(dir, 'clone', '-q', flag, `file://${origin.dir}`, '.');
    return { origin, dir, own: createRepo(dir).commit('not pushed', { 'b.txt': 'mine' }) };
  }

  test('is made whole from its remote, stays so, and is not written to', async () => {
    const { origin, dir, own } = cloned();
    const files = () => readdirSync(join(dir, '.git'), { recursive: true }).sort();
    const before = files();
    const { mirror, read, at } = await open(dir);
    await at(origin.first);
    expect(read('old/a.txt')).toBe('old');
    rmSync(origin.dir, { recursive: true });
    await mirror.fetch();
    expect([await mirror.resolve(), await mirror.resolve('v1'), mirror.cutShort]).toEqual([own, origin.first, null]);
    expect([await mirror.value(['rev-list', '--count', own]), files()]).toEqual(['3', before]);
  });

  test('is whole once the remedy has been run', async () => {
    const { origin, dir } = cloned();
    gitIn(dir, .../git (fetch[^`]*)/.exec(REMEDIES[flag.includes('depth') ? 'shallow' : 'partial'])[1].split(' '));
    rmSync(origin.dir, { recursive: true });
    const { mirror } = await open(dir);
    expect([mirror.cutShort, String(await mirror.readFile(origin.first, 'old/a.txt'))]).toEqual([null, 'old']);
  });

  test('says what to run where its remote is gone', async () => {
    const { origin, dir } = cloned();
    rmSync(origin.dir, { recursive: true });
    const said = await open(dir).then(({ mirror }) => mirror.cutShort, String);
    expect(said).toMatch(/did not give the rest.*run `git fetch --(unshallow|refetch)/);
  });
});
