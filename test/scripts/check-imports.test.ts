import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findCycles, readImports } from '../../scripts/import-graph.js';
import { LAYERS, violations } from '../../scripts/import-rules.js';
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
  ['activities/a.ts', "import '../src/workspace/b.ts';"],
  ['src/workspace/a.ts', "import '../text/b.ts'; import '../domain/b.ts'; // import '../cli/b.ts'"],
  ['src/workspace/a.ts', 'const text = "import \'../cli/b.ts\'";'],
  ['src/domain/a.ts', "import 'zod'; import './b.ts';"],
  ['workflows/a.ts', "import '@temporalio/workflow'; import '../src/domain/b.ts'; import './b.ts';"],
  ['workflows/a.ts', "import type { B } from '../activities/b.ts';"],
])('allows %s: %s', (path, source) => {
  expect(check({ [path]: source })).toEqual([]);
});

test.each([
  ['src/daemon/a.ts', "import '../cli/b.ts';", 'point down'],
  ['activities/a.ts', "export * from '../src/daemon/b.ts';", 'point down'],
  ['src/workspace/a.ts', "export { b } from '../../activities/b.ts';", 'point down'],
  ['src/workspace/a.ts', "const lazy = () => import('../server/b.ts');", 'point down'],
  ['src/workspace/a.ts', 'const lazy = () => import(`../server/b.ts`);', 'point down'],
  ['src/workspace/a.ts', "type B = import('../web/b.ts').B;", 'point down'],
  ['src/workspace/a.ts', "import '../../examples/b.ts';", 'only from the folders'],
  ['src/review/a.ts', "import '../incident/b.ts';", 'src/incident stands above src/review'],
  ['src/misc/a.ts', "import '../domain/b.ts';", 'has no place'],
  ['src/domain/a.ts', "import type { B } from '../workspace/b.ts';", 'itself and zod'],
  ['src/domain/a.ts', "import 'node:fs';", 'itself and zod'],
  ['workflows/a.ts', "import { type B } from '../activities/b.ts';", 'activity types'],
  ['workflows/a.ts', "import '../src/workspace/b.ts';", 'activity types'],
  ['workflows/a.ts', "import '@temporalio/client';", 'activity types'],
  ['src/daemon/a.ts', "import { b } from '../../workflows/b.ts';", 'only types'],
  ['src/cli/a.ts', "import type { B } from '../../workflows/b.ts';", 'only the daemon'],
])('refuses %s: %s', (path, source, rule) => {
  expect(check({ [path]: source })).toEqual([expect.stringContaining(rule)]);
});

test('refuses a cycle between files', () => {
  expect(
    check({ 'src/workspace/a.ts': "import './b.ts';", 'src/workspace/b.ts': "\nimport type { A } from './a.ts';" }),
  ).toEqual(["A cycle between files: src/workspace/a.ts:1 imports './b.ts'; src/workspace/b.ts:2 imports './a.ts'."]);
});

test('exits with 1 on a cycle between folders whose files form none', () => {
  const dir = project({ 'src/server/a.ts': "import '../web/b.ts';", 'src/web/c.ts': "import '../server/d.ts';" });
  const { status, stderr } = spawnSync(process.execPath, ['scripts/check-imports.js', dir], { encoding: 'utf8' });
  expect(stderr).toMatch(/^A cycle between folders: src\/server\/a.ts:1 .*src\/web\/c.ts:1/);
  expect(status).toBe(1);
});

test.each([
  ['two subfolders', 'src/agent/loop/a.ts', '../tools/b.ts', 'src/agent/tools/c.ts', '../loop/d.ts'],
  ['deep subfolders', 'src/agent/x/y/a.ts', '../z/deep/b.ts', 'src/agent/x/z/c.ts', '../y/d.ts'],
  ['a file and a subfolder', 'src/agent/a.ts', './loop/b.ts', 'src/agent/loop/c.ts', '../a.ts'],
])('refuses a cycle between %s', (_, first, imports, second, importsBack) => {
  const files = { [first]: `import '${imports}';`, [second]: `import '${importsBack}';` };
  expect(check(files)).toEqual([expect.stringMatching(/^A cycle between folders/)]);
});

test('allows a registry above its subfolders and their interface below them', () => {
  const files = {
    'src/integrations/registry.ts': "import './github/forge.ts';",
    'src/integrations/github/forge.ts': "import '../forge.ts';",
  };
  expect(check(files)).toEqual([]);
});

test('every folder of src has a place in the order, and there are at most 18', () => {
  const folders = readdirSync('src').map((name) => `src/${name}`);
  expect(LAYERS.flat().toSorted()).toEqual(['activities', ...folders.toSorted()]);
  expect(folders.length).toBeLessThanOrEqual(18);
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
