import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { scratch } from '../support/scratch.ts';

const remove = (...parts) => rmSync(join(...parts), { recursive: true });
const removeObject = async (mirror, name) => {
  const id = await mirror.value(['rev-parse', name]);
  remove(mirror.dir, 'objects', id.slice(0, 2), id.slice(2));
};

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
  return { source, root, mirror, tip: await mirror.resolve() };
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

test('a wrong id is no damage', async () => {
  const { mirror } = await mirrored();
  const { generation } = mirror;
  await expect(mirror.commitInfo('1'.repeat(40))).rejects.toThrow('bad object');
  expect(mirror.generation).toBe(generation);
});
