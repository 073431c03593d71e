import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { uncommittedChecks } from '../../src/evidence/uncommitted-checks.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const repo = createRepo(scratch());
repo.commit('Start', { '.gitignore': 'local.js\n', 'cli.js': '', 'tests/test_old.py': '', 'tests/same.js': '' });
for (const path of ['bug é.js', 'cli.js', 'local.js', '.env', 'tests/test_old.py', 'tests/test_new.py'])
  writeFileSync(join(repo.dir, path), 'now');

test.each([
  ["node './bug é.js'", ['bug é.js']],
  ['pytest tests/test_old.py::test_total', ['tests/test_old.py']],
  ['python3 -m unittest tests.test_new.Cart.test_total', ['tests/test_new.py']],
  ['node --env-file .env -r local.js cli.js tests/same.js', []],
])('%s takes %j from the checkout', async (command, paths) => {
  expect(await uncommittedChecks(repo.dir, command)).toEqual(paths.map((path) => ({ path, content: 'now' })));
});
