import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findCycles, readImports } from '../../scripts/import-graph.js';
import { violations } from '../../scripts/import-rules.js';
import { writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

function project(files) {
  const dir = scratch();
  writeFiles(dir, files);
  return dir;
}
const check = (files) => violations(readImports(project(files)));

test.each([
  ['src/cli/a.ts', "import '../daemon/b.ts'; import '../server/b.ts'; import 'commander';"],
  ['src/daemon/temporal/a.ts', "import '../../../activities/b.ts'; import type { B } from '../../../workflows/b.ts';"],
  ['activities/a.ts', "import '../src/git/b.ts';"],
  ['src/git/a.ts', "import '../store/b.ts'; import '../domain/b.ts'; // import '../cli/b.ts'"],
  ['src/git/a.ts', 'const text = "import \'../cli/b.ts\'";'],
  ['src/domain/a.ts', "import 'zod'; import './b.ts';"],
  ['workflows/a.ts', "import '@temporalio/workflow'; import '../src/domain/b.ts'; import './b.ts';"],
  ['workflows/a.ts', "import type { B } from '../activities/b.ts';"],
])('allows %s: %s', (path, source) => {
  expect(check({ [path]: source })).toEqual([]);
});

test.each([
  ['src/daemon/a.ts', "import '../cli/b.ts';", 'one way'],
  ['activities/a.ts', "export * from '../src/daemon/b.ts';", 'one way'],
  ['src/git/a.ts', "export { b } from '../../activities/b.ts';", 'one way'],
  ['src/git/a.ts', "const lazy = () => import('../server/b.ts');", 'one way'],
  ['src/git/a.ts', 'const lazy = () => import(`../server/b.ts`);', 'one way'],
  ['src/git/a.ts', "type B = import('../web/b.ts').B;", 'one way'],
  ['src/git/a.ts', "import '../../examples/b.ts';", 'only from src'],
  ['src/domain/a.ts', "import type { B } from '../git/b.ts';", 'itself and zod'],
  ['src/domain/a.ts', "import 'node:fs';", 'itself and zod'],
  ['workflows/a.ts', "import { type B } from '../activities/b.ts';", 'activity types'],
  ['workflows/a.ts', "import '../src/git/b.ts';", 'activity types'],
  ['workflows/a.ts', "import '@temporalio/client';", 'activity types'],
  ['src/daemon/a.ts', "import { b } from '../../workflows/b.ts';", 'only types'],
  ['src/cli/a.ts', "import type { B } from '../../workflows/b.ts';", 'only the daemon'],
])('refuses %s: %s', (path, source, rule) => {
  expect(check({ [path]: source })).toEqual([expect.stringContaining(rule)]);
});

test('refuses a cycle between files', () => {
  expect(check({ 'src/git/a.ts': "import './b.ts';", 'src/git/b.ts': "\nimport type { A } from './a.ts';" })).toEqual([
    "A cycle between files: src/git/a.ts:1 imports './b.ts'; src/git/b.ts:2 imports './a.ts'.",
  ]);
});

test('exits with 1 on a cycle between folders whose files form none', () => {
  const dir = project({ 'src/git/a.ts': "import '../store/b.ts';", 'src/store/c.ts': "import '../git/d.ts';" });
  const { status, stderr } = spawnSync(process.execPath, ['scripts/check-imports.js', dir], { encoding: 'utf8' });
  expect(stderr).toMatch(/^A cycle between folders: src\/git\/a.ts:1 .*src\/store\/c.ts:1/);
  expect(status).toBe(1);
});

test('finds a cycle exactly when peeling off dead ends leaves edges over, and each one is closed', () => {
  const peel = (edges) => {
    const rest = edges.filter(({ to }) => edges.some(({ from }) => from === to));
    return rest.length === edges.length ? rest : peel(rest);
  };
  fc.assert(
    fc.property(fc.array(fc.record({ from: fc.nat(7), to: fc.nat(7) })), (edges) => {
      const cycles = findCycles(edges);
      expect(cycles.length > 0).toBe(peel(edges).length > 0);
      for (const cycle of cycles) {
        expect(cycle.map(({ to }) => to)).toEqual([...cycle.slice(1), cycle[0]].map(({ from }) => from));
      }
    }),
  );
});
