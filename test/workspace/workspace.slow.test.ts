import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createRepo, writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { countSetUps, createWorkspaces } from '../support/workspaces.ts';

/** Three commits: the second changes only source, the third the lock file. */
async function open(setup, kind = 'private') {
  const [repo, home] = [createRepo(scratch()), scratch()];
  const commits = [
    repo.commit('First', { 'package-lock.json': '1', 'app.txt': 'one', '.env': 'secret', 'api/.env.test': 'secret' }),
    repo.commit('Second', { 'app.txt': 'two' }),
    repo.commit('Third', { 'package-lock.json': '2' }),
  ];
  const workspaces = await createWorkspaces(home, repo.dir, { setup });
  const setUps = countSetUps(workspaces);
  const workspace = await workspaces.open(kind);
  const run = (line, author = 'model') => workspace.run({ line, author });
  const visit = async (index) => {
    await workspace.checkout(commits[index]);
    return workspace.setUp();
  };
  return { workspace, home, run, visit, setUps };
}

it('reuses a set-up, also what it put in the home, until a lock file changes', async () => {
  const { run, visit, setUps } = await open(
    'mkdir node_modules; cp package-lock.json node_modules/a; cp package-lock.json ~/b',
  );
  await visit(0);
  await run('touch litter $TMPDIR/litter');
  await visit(1);
  expect([setUps(), (await run('cat node_modules/a ~/b litter; ls $TMPDIR')).output]).toEqual([
    1,
    '11cat: litter: No such file or directory\n',
  ]);
  await visit(2);
  expect([setUps(), (await run('cat node_modules/a ~/b')).output]).toEqual([2, '22']);
});

it("shows a script from outside only to the operator's command that names it, and nothing beside it", async () => {
  const { run, visit } = await open('true');
  await visit(0);
  const outside = scratch();
  writeFiles(outside, {
    'my repro.sh': `cat app.txt; ls ${outside}; echo more >> "$0"`,
    'out.js': '',
    private: 'mine',
  });
  const line = `sh '${outside}/my repro.sh' 2>/dev/null; echo > ${outside}/out.js; cat ${outside}/private`;
  expect((await run(line, 'operator')).output).toMatch(/^onemy repro.sh\ncat: .*private: No such file/);
  expect(readFileSync(join(outside, 'my repro.sh'), 'utf8')).toMatch(/"\$0"$/);
  for (const author of ['model', 'ticket', 'repository'])
    expect((await run(line, author)).output).not.toContain('onemy');
});

const pythonInstall = (record) =>
  `d=.venv/lib/python3/site-packages/app-1.dist-info; mkdir -p $d; echo '${JSON.stringify(record)}' > $d/direct_url.json`;

it.each([
  ['builds the source', 'mkdir dist; cp app.txt dist', 2],
  ['completes go.sum', 'echo hash > go.sum', 2],
  ['copies the source into a virtual environment', pythonInstall({ dir_info: {} }), 2],
  ['copies a file among the packages', 'mkdir node_modules; cp app.txt node_modules', 2],
  ['reads the source to find its downloads', 'cat app.txt; mkdir -p ~/.m2/repository', 1],
  ['goes on after a failure', 'echo Build failures were ignored', 2],
  ['installs its own jar', 'd=~/.m2/repository/app; mkdir -p $d; touch $d/maven-metadata-local.xml', 2],
  ['leaves bytecode', 'mkdir .venv app.egg-info __pycache__; touch .venv/a app.egg-info/a __pycache__/a', 1],
  ['links the source into one', pythonInstall({ dir_info: { editable: true } }), 1],
])('after a set-up that %s, knows whether to repeat it', async (_, setup, expected) => {
  const { visit, setUps } = await open(setup, 'kept');
  expect([await visit(0), await visit(1), setUps()]).toEqual([null, null, expected]);
});

it("keeps Go's build cache, and not the home, when set-up has to run again", async () => {
  const { run, visit } = await open('cat package-lock.json');
  await visit(0);
  await run('mkdir $GOCACHE; echo cache > $GOCACHE/a; echo home > ~/a');
  await visit(2);
  expect((await run('cat $GOCACHE/a ~/a 2>/dev/null')).output).toBe('cache\n');
});

it('returns a failed set-up, and tries again next time', async () => {
  const { visit, setUps } = await open('echo no such package; exit 4', 'kept');
  expect(await visit(0)).toMatchObject({ exitCode: 4, output: 'no such package\n' });
  await visit(0);
  expect(setUps()).toBe(2);
});

it("shows history and .env files to the operator's commands only, and lets neither write the cache", async () => {
  const { run, visit, home } = await open('true');
  await visit(1);
  const line = `exec 2>/dev/null; cat .env api/.env.test; git show HEAD~:.env; touch ${home}/cache/packages/a || echo .`;
  expect((await run(line, 'operator')).output).toBe('secretsecretsecret.\n');
  expect((await run(line, 'model')).output).toBe('.\n');
  expect((await run(line, 'ticket')).output).toBe('.\n');
});

it('leaves .env files as they were in the snapshot of a masked run', async () => {
  const { workspace, run, visit } = await open('true');
  await visit(0);
  const before = await workspace.workTree.snapshot();
  await run('echo changed > .env; rm -rf api; echo fixed > app.txt');
  const changed = await workspace.workTree.mirror.text([
    'diff',
    '--name-only',
    before,
    await workspace.workTree.snapshot(),
  ]);
  expect(changed.trim()).toBe('app.txt');
});
