import { expect, test } from 'vitest';
import { readImports } from '../../scripts/import-graph.js';
import { packageRoot } from '../../src/services/package-root.ts';

const eager = readImports(packageRoot()).filter(({ typeOnly, lazy }) => !typeOnly && !lazy);

function packagesLoadedBy(entry) {
  const files = new Set([entry]);
  const packages = new Set();
  for (const file of files) {
    for (const { to, specifier } of eager.filter(({ from }) => from === file)) {
      if (to) files.add(to);
      else packages.add(specifier);
    }
  }
  return [...packages];
}

test.each([
  ['src/daemon/worker.ts', '@temporalio/worker', /^(ai|pg|octokit|undici)$|^@(ai-sdk|modelcontextprotocol|slack)\//],
  ['src/daemon/host-role.ts', 'libsql', /^(@temporalio|kysely|pino)/],
])('%s starts without the libraries that it may never need', (entry, needed, slow) => {
  const packages = packagesLoadedBy(entry);
  expect(packages).toContain(needed);
  expect(packages.filter((name) => slow.test(name))).toEqual([]);
});
