import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createWarroom } from '../support/warroom.ts';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

test("--version prints package.json's version and nothing else, even beside a broken config", async () => {
  const warroom = createWarroom({ config: 'projects: [' });
  expect(await warroom.run('--version')).toMatchObject({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test("after a command, --version can still be an option's value", async () => {
  expect(await createWarroom().json('tickets', 'list', '--project', '--version')).toEqual([]);
});
