import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configSchema } from '../../src/config/schema.ts';
import { selectProject } from '../../src/config/select-project.ts';
import { createRepo, gitIn } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const shop = createRepo(scratch());
shop.commit('Start', { 'src/a.js': '' });
const elsewhere = scratch();
const api = { repo: 'https://example.com/acme/api.git', setup: 'make' };
const none = configSchema.parse({});
const one = configSchema.parse({ projects: { api } });
const two = configSchema.parse({ projects: { api, shop: { repo: shop.dir, test: 'npm test' } } });

test.each([
  ['its name', two, { project: 'api' }, elsewhere, 'api'],
  ['its name as the repo', two, { repo: 'api' }, elsewhere, 'api'],
  ['another spelling of its URL', two, { repo: 'git@example.com:acme/api' }, elsewhere, 'api'],
  ['a subfolder', two, { repo: 'src' }, shop.dir, 'shop'],
  ['being the only one', one, {}, shop.dir, 'api'],
  ['the current folder', two, {}, join(shop.dir, 'src'), 'shop'],
])('finds a configured project by %s', (_, config, choice, cwd, name) => {
  expect(selectProject(config, choice, cwd)).toEqual({ ...config.projects[name], name });
});

test('makes a project of any checkout, bare repository or URL', () => {
  const bare = join(shop.dir, 'inner.git');
  gitIn(shop.dir, 'init', '--bare', bare);
  expect(selectProject(none, {}, join(shop.dir, 'src'))).toMatchObject({ repo: shop.dir, commandMinutes: 10 });
  expect(selectProject(none, { repo: '.git' }, shop.dir).repo).toBe(shop.dir);
  expect(selectProject(none, { repo: bare }, elsewhere)).toMatchObject({ name: 'inner', repo: bare });
  expect(selectProject(one, { repo: 'https://example.com/fork/api' }, elsewhere)).toMatchObject({
    name: 'api-other',
    setup: undefined,
  });
});

test('flags override, and an empty one turns a command off', () => {
  expect(selectProject(one, { setup: '', test: 'tox' }, elsewhere)).toMatchObject({ setup: undefined, test: 'tox' });
});

test.each([
  [two, { project: 'shpo' }, 'did you mean `shop`?'],
  [two, {}, 'choose one of api, shop with --project'],
  [none, {}, 'is not in a git repository: pass --repo'],
  [none, { repo: join(shop.dir, 'gone') }, 'gone does not exist'],
  [none, { repo: '.' }, 'is not a git repository'],
  [none, { repo: '' }, 'The repository is empty'],
  [none, { repo: 'https://me:hunter2@example.com/a' }, 'The URL of https://example.com/a holds a password: remove it'],
])('explains a bad choice (%#)', (config, choice, message) => {
  expect(() => selectProject(config, choice, elsewhere)).toThrow(message);
});
