import { statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { withProofWorkspace } from '../../../src/evidence/proof/proof-workspace.ts';
import { overlay } from '../../../src/workspace/git/trees.ts';
import { createProject, trial, trialIn } from './harness.ts';

it('compiles the standard library of Go once, and a package only when it changes or the workspace is new', async () => {
  const source = (name, value) => ({
    [`${name}/${name}.go`]: `package ${name}\n\nimport "unicode/utf8"\n\nvar N = utf8.RuneLen(${value})\n`,
  });
  const first = { 'go.mod': 'module shop\n\ngo 1.16\n', ...source('a', 1), ...source('b', 1) };
  const { workspaces, commits, restart } = await createProject({}, first, source('a', 2));
  const build = (factory, kind, index) => trialIn(factory, kind, commits[index], 'go build -v ./... 2>&1 | sort');
  expect(await build(workspaces, 'kept', 0)).toBe('shop/a\nshop/b\nunicode/utf8\n');
  expect(await build((await restart()).workspaces, 'kept', 1)).toBe('shop/a\n');
  for (const kind of ['private', 'trusted']) expect(await build(workspaces, kind, 1)).toBe('shop/a\nshop/b\n');
});

/** Its dependency is a git repository that set-up makes, so that it needs no network. */
function createCrate() {
  const manifest = (name) => `[package]\nname = "${name}"\nversion = "0.1.0"\n`;
  const setup = `mkdir -p /tmp/money/src && (cd /tmp/money && printf '${manifest('money')}' > Cargo.toml && touch src/lib.rs &&
    git init -q && git add . && git -c user.name=a -c user.email=a@a commit -qm a) && cargo fetch`;
  const main = (code) => ({ 'src/main.rs': `fn main() { ${code} }` });
  const first = { 'Cargo.toml': `${manifest('shop')}[dependencies]\nmoney = { git = "file:///tmp/money" }\n` };
  const history = [{ ...first, ...main('print!("1");') }, main('print!("2");'), main('broken')];
  return createProject({ setup }, ...history);
}

it.each([
  ['private', 'model', ['shop', 'shop']],
  ['kept', 'operator', ['money shop', 'shop']],
])('compiles the dependencies once for two %s workspaces that are first to test', async (kind, author, compiled) => {
  const { workspaces, commits } = await createCrate();
  const line = "cargo test --no-run 2>&1 | awk '/Compiling/ { print $2 }' | xargs printf '%s '";
  const outputs = await Promise.all([0, 1].map((at) => trialIn(workspaces, kind, commits[at], line, { author })));
  expect(outputs.map((output) => output.trim()).sort()).toEqual(compiled);
});

it("compiles a crate's dependency once, and the crate when it changes or the workspace is new", async () => {
  const { workspaces, commits, setUps } = await createCrate();
  const line = "cargo build 2>&1 | grep -o 'Compiling [a-z]*'; target/debug/shop 2>/dev/null";
  const build = (kind, index) => trialIn(workspaces, kind, commits[index], line);
  expect(await build('kept', 0)).toBe('Compiling money\nCompiling shop\n1');
  expect(await build('kept', 0)).toBe('1');
  expect(await build('kept', 1)).toBe('Compiling shop\n2');
  expect(await build('private', 1)).toBe('Compiling shop\n2');
  expect([await build('kept', 2), setUps()]).toEqual(['Compiling shop\n', 1]);
});

it("keeps Python's bytecode, but never for a source that changed within its size and second, or went", async () => {
  const history = [
    { 'a/m.py': 'N = 1', 'b/m.py': '', 'c/m.py': '' },
    { 'a/m.py': 'N = 2', 'c/m.py': null },
  ];
  const { workspaces, commits } = await createProject({}, ...history);
  const workspace = await workspaces.open('kept');
  const line = `ls -d */__pycache__ 2>/dev/null; touch -t 202001010000 a/m.py
    python3 -uc 'import a.m, b.m; print(a.m.N); import c; import c.m' 2>&1 | grep -v '^[ T]'`;
  expect(await trial(workspace, commits[0], line)).toBe('1\n');
  expect(await trial(workspace, commits[1], line)).toBe("b/__pycache__\n2\nModuleNotFoundError: No module named 'c'\n");
});

it('leaves nothing that tsc made of a deleted source, and keeps its record with its output', async () => {
  const config = '{"compilerOptions": {"incremental": true, "outDir": "dist"}}';
  const history = [{ 'tsconfig.json': config, 'a.ts': '1', 'b.ts': '' }, { 'a.ts': '2' }, { 'b.ts': null }];
  const { workspaces, commits } = await createProject({}, ...history);
  const workspace = await workspaces.open();
  const line =
    'ls -d dist other *.tsbuildinfo 2>/dev/null; mkdir -p dist other; touch dist/b.js other/a tsconfig.tsbuildinfo';
  const outputs = [];
  for (const commit of commits) outputs.push(await trial(workspace, commit, line));
  expect(outputs).toEqual(['', 'dist\ntsconfig.tsbuildinfo\n', '']);
});

const MAVEN_BUILD = 'mkdir -p target/classes target/surefire-reports; touch target/classes/A.class target/app.jar';

it.each([
  ['an edit', { 'A.java': '2' }, '', 'target/classes/A.class\n'],
  ['a deletion', { 'B.java': null }, '', ''],
  ['a new pom', { 'pom.xml': '2' }, '', ''],
  ['a failed build', { 'A.java': '2' }, 'echo COMPILATION ERROR', ''],
  ['a killed build', { 'A.java': '2' }, 'kill -KILL $$', ''],
])("after %s, knows what of Maven's output to keep", async (_, change, ending, kept) => {
  const { workspaces, commits } = await createProject({}, { 'pom.xml': '', 'A.java': '1', 'B.java': '' }, change);
  await trialIn(workspaces, 'kept', commits[0], `${MAVEN_BUILD}; ${ending}`);
  expect(await trialIn(workspaces, 'kept', commits[1], 'find target -type f 2>/dev/null')).toBe(kept);
});

it("clears Gradle's test results before each run of a proof, so that none is answered by the one before", async () => {
  const { workspaces, commits } = await createProject({ setup: 'true' }, { 'build.gradle': '' });
  const line = 'ls build; mkdir -p build/classes build/test-results; touch build/classes/a build/test-results/a';
  await withProofWorkspace(workspaces, commits[0], undefined, async (workspace) => {
    const run = async () => (await workspace.test(commits[0], { line, author: 'operator' })).run.output;
    await run();
    expect([await run(), await run()]).toEqual(['classes\n', 'classes\n']);
  });
});

it('writes only the files that differ, also after a run whose reads were watched', async () => {
  const { workspaces, commits } = await createProject({}, { same: '', changed: '1' }, { changed: '2' });
  const workspace = await workspaces.open('kept');
  await workspace.checkout(commits[0]);
  const reads = await workspace.watchReads();
  await workspace.run({ line: 'cat same', author: 'operator' });
  expect(await reads()).toEqual(['same']);
  const changeTime = (name) => statSync(join(workspace.workTree.root, name)).mtimeMs;
  const before = [changeTime('same'), changeTime('changed')];
  await workspace.checkout(commits[1]);
  expect([changeTime('same') === before[0], changeTime('changed') > before[1]]).toEqual([true, true]);
});

it('starts five git processes for a new tree with a reproduction, and one for the same tree again', async () => {
  const history = [{ 'package-lock.json': '' }, { a: '' }];
  const { workspaces, commits } = await createProject(
    { setup: 'mkdir node_modules; touch node_modules/a' },
    ...history,
  );
  const { mirror } = workspaces;
  const workspace = await workspaces.open('kept');
  const git = vi.spyOn(mirror, 'try');
  const cost = async (commit, line = 'sh repro.sh') => {
    git.mockClear();
    const tree = await overlay(mirror, commit, [{ path: 'repro.sh', content: 'echo *' }]);
    return [await trial(workspace, commit, line, { tree }), git.mock.calls.length];
  };
  await cost(commits[0]);
  const files = 'a node_modules package-lock.json repro.sh\n';
  expect([await cost(commits[1]), await cost(commits[1])]).toEqual([
    [files, 5],
    [files, 1],
  ]);
  for (const litter of ['mkdir empty', 'rm a']) {
    await cost(commits[1], litter);
    expect(await cost(commits[1])).toEqual([files, 3]);
  }
});

it('keeps an output whatever its folder is called, and nothing whose name is like it', async () => {
  const name = fc.string({ unit: fc.constantFrom(...'a *?[]!#\\é'), minLength: 1, maxLength: 4 });
  const folders = [...new Set(fc.sample(name, { numRuns: 30, seed: 1 }))];
  const { workspaces, commits } = await createProject(
    {},
    { ...Object.fromEntries(folders.map((x) => [`${x}z/Cargo.toml`, ''])), 'aaaaaz/x': '' },
  );
  const workspace = await workspaces.open();
  await trial(workspace, commits[0], 'for d in */; do mkdir "./$d/target"; touch "./$d/target/a"; done');
  const kept = await trial(workspace, commits[0], 'find . -name target');
  expect(kept.trimEnd().split('\n').sort()).toEqual(folders.map((x) => `./${x}z/target`).sort());
});
