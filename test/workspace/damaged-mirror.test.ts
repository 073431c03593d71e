import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { scratch } from '../support/scratch.ts';

/** What another process does just before warroom's next such call. */
const before = vi.hoisted(() => ({ link: null, rename: null }));
vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  const after = (name) => async (from, to) => {
    await before[name]?.(from);
    return real[name](from, to);
  };
  return { ...real, link: after('link'), rename: after('rename') };
});
afterEach(() => {
  Object.assign(before, { link: null, rename: null });
  vi.restoreAllMocks();
});

const remove = (...parts) => rmSync(join(...parts), { recursive: true });
const removeObject = async (mirror, name) => {
  const id = await mirror.value(['rev-parse', name]);
  remove(mirror.dir, 'objects', id.slice(0, 2), id.slice(2));
};

function commitFix({ dir }, branch, parent, text) {
  const git = (args, input) =>
    String(
      execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@b.c', `--git-dir=${dir}`, ...args], { input }),
    ).trim();
  const tree = git(['mktree'], `100644 blob ${git(['hash-object', '-w', '--stdin'], text)}\tcart.js\n`);
  const fix = git(['commit-tree', '-p', parent, '-m', text, tree]);
  git(['update-ref', `refs/heads/${branch}`, fix]);
  return fix;
}

async function mirrored() {
  const source = join(scratch(), 'shop');
  mkdirSync(source);
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@b.c', ...args], { cwd: source });
  git('init', '--quiet');
  for (const text of ['old', 'new']) {
    writeFileSync(join(source, 'cart.js'), text);
    git('add', '.');
    git('commit', '--message', text);
  }
  const root = join(scratch(), 'mirrors');
  const mirror = await Mirror.open(root, source);
  await mirror.fetch();
  return { git, source, root, mirror, tip: await mirror.resolve() };
}

test.each([
  ['the folder of all mirrors', ({ dir }) => remove(dirname(dir))],
  ['all that is in it', ({ dir }) => readdirSync(dir).map((name) => remove(dir, name))],
  ['HEAD', ({ dir }) => remove(dir, 'HEAD')],
  ['its refs', ({ dir }) => remove(dir, 'refs')],
  ['every object', ({ dir }) => readdirSync(join(dir, 'objects')).map((name) => remove(dir, 'objects', name))],
  ['a file of the tip', (mirror) => removeObject(mirror, 'HEAD:cart.js')],
  ['an older file', (mirror) => removeObject(mirror, 'HEAD~:cart.js')],
  ['an older commit', (mirror) => removeObject(mirror, 'HEAD~')],
])('a mirror that lost %s is made again', async (_, damage) => {
  const { mirror, tip } = await mirrored();
  await damage(mirror);
  await Promise.all([mirror.fetch(), mirror.fetch()]);
  expect(await mirror.resolve()).toBe(tip);
  expect(
    [await mirror.readFile(tip, 'cart.js'), await mirror.readFile(await mirror.resolve('HEAD~'), 'cart.js')].map(
      String,
    ),
  ).toEqual(['new', 'old']);
  expect(readdirSync(dirname(mirror.dir))).toHaveLength(1);
});

test('a run under way goes on, and nothing that was written before is taken to be there', async () => {
  const { mirror, tip } = await mirrored();
  await mirror.writeBlob(Buffer.from('fix'));
  remove(mirror.dir);
  expect((await mirror.commitInfo(tip)).subject).toBe('new');
  expect(await mirror.text(['cat-file', 'blob', await mirror.writeBlob(Buffer.from('fix'))])).toBe('fix');
});

test("warroom's own branches outlast the damage, and a source that is away", async () => {
  const { source, root, mirror, tip } = await mirrored();
  const identity = ['-c', 'user.name=a', '-c', 'user.email=a@b.c'];
  const fix = await mirror.value([...identity, 'commit-tree', '-p', tip, '-m', 'fix', `${tip}~^{tree}`]);
  await mirror.text(['update-ref', 'refs/heads/warroom/fix', fix]);
  remove(mirror.dir, 'HEAD');
  renameSync(source, `${source}.away`);
  await expect(mirror.fetch()).rejects.toThrow(`Cannot read a git repository at ${source}`);
  renameSync(`${source}.away`, source);
  const reopened = await Mirror.open(root, source);
  await reopened.fetch();
  expect(await reopened.find('refs/heads/warroom/fix')).toBe(fix);
});

test('a branch on an older tip of a shallow source is restored', async () => {
  const { git, source, root, tip } = await mirrored();
  const shallow = join(scratch(), 'shallow');
  const clone = () => {
    git('clone', '--quiet', '--depth=1', `file://${source}`, shallow);
    git('-C', shallow, 'remote', 'remove', 'origin');
  };
  clone();
  const mirror = await Mirror.open(root, shallow);
  await mirror.fetch();
  const fix = commitFix(mirror, 'fix', tip, 'fixed');
  git('commit', '--allow-empty', '--message', 'newer');
  remove(shallow);
  clone();
  remove(mirror.dir, 'HEAD');
  await mirror.fetch();
  expect(await mirror.value(['rev-list', 'refs/heads/fix'])).toBe(`${fix}\n${tip}`);
});

test('a file that vanishes while it is salvaged costs no other', async () => {
  const { mirror, tip } = await mirrored();
  commitFix(mirror, 'fix', tip, 'fixed');
  const passing = join(mirror.dir, 'objects/00/00');
  mkdirSync(dirname(passing), { recursive: true });
  writeFileSync(passing, '');
  before.link = (from) => from === passing && remove(passing);
  remove(mirror.dir, 'HEAD');
  await mirror.fetch();
  expect(existsSync(passing)).toBe(false);
  expect(String(await mirror.readFile('refs/heads/fix', 'cart.js'))).toBe('fixed');
});

test('what is written while the mirror is made again is kept', async () => {
  const { mirror, root, tip } = await mirrored();
  const first = commitFix(mirror, 'moved', tip, 'first');
  await removeObject(mirror, 'HEAD:cart.js');
  before.rename = (from) => {
    if (from !== mirror.dir) return;
    commitFix(mirror, 'moved', first, 'second');
    commitFix(mirror, 'added', first, 'third');
  };
  await mirror.fetch();
  expect(String(await mirror.readFile('refs/heads/moved', 'cart.js'))).toBe('second');
  expect(String(await mirror.readFile('refs/heads/added', 'cart.js'))).toBe('third');
  expect(readdirSync(root)).toHaveLength(1);
});

test('the damaged folder is kept, and named, if a branch cannot be restored', async () => {
  const { mirror, root, tip } = await mirrored();
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  commitFix(mirror, 'fix', tip, 'fixed');
  await removeObject(mirror, 'refs/heads/fix:cart.js');
  remove(mirror.dir, 'HEAD');
  await mirror.fetch();
  const kept = readdirSync(root).find((name) => name.includes('.damaged-'));
  expect(existsSync(join(root, kept, 'refs/heads/fix'))).toBe(true);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(`refs/heads/fix .*${kept}`)]]);
});

test('a packed file with corrupt content is fetched again', async () => {
  const { mirror, root, tip } = await mirrored();
  const blob = await mirror.value(['rev-parse', `${tip}:cart.js`]);
  await mirror.text(['repack', '-a', '-d', '-n', '--no-write-bitmap-index']);
  commitFix(mirror, 'fix', tip, 'fixed');
  const folder = join(mirror.dir, 'objects/pack');
  const pack = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.pack')),
  );
  const listing = await mirror.text(['verify-pack', '-v', pack]);
  const [, , , size, offset] = listing
    .split('\n')
    .find((line) => line.startsWith(blob))
    .split(/ +/);
  const bytes = readFileSync(pack);
  bytes[Number(offset) + Number(size) - 1] ^= 0xff;
  remove(pack);
  writeFileSync(pack, bytes);
  expect(String(await mirror.readFile(tip, 'cart.js'))).toBe('new');
  expect(String(await mirror.readFile('refs/heads/fix', 'cart.js'))).toBe('fixed');
  expect([existsSync(pack), readdirSync(root).length]).toEqual([false, 1]);
});

test('a wrong id is no damage', async () => {
  const { mirror } = await mirrored();
  const { generation } = mirror;
  await expect(mirror.commitInfo('1'.repeat(40))).rejects.toThrow('bad object');
  expect(mirror.generation).toBe(generation);
});
