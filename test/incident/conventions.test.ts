import fc from 'fast-check';
import { expect, test } from 'vitest';
import { conventionOf } from '../../src/domain/commit-convention.ts';
import { chooseTemplate, commitConventionAt, pullRequestTemplateAt } from '../../src/incident/shipping/conventions.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { shippedCase } from '../support/case-file.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const history = (subjects, more) => ({
  recent: [...subjects, ...subjects, ...subjects],
  nearby: subjects.slice(0, 1),
  paths: ['src/cart/total.js'],
  ticket: 'SHOP-12',
  linted: false,
  ...more,
});

test.each([
  [['Add tea', 'Round totals'], '', true],
  [['add tea', 'round totals'], '', false],
  [['feat: add tea', 'chore: tidy'], 'fix: ', false],
  [['feat(cart): Add tea', 'fix(web): Tidy'], 'fix(cart): ', true],
  [['net/http: add tea', 'os: tidy'], 'net/http: ', false],
  [['[cart] Add tea', '[web] Tidy'], '[cart] ', true],
  [['ENH: Add tea', 'BUG: Round'], 'BUG: ', true],
  [['[SHOP-1] Add tea', '[SHOP-2] Tidy'], '[SHOP-12] ', true],
  [['SHOP-1: add tea', 'SHOP-2: tidy'], 'SHOP-12: ', false],
  [[':sparkles: Add tea', ':memo: Tidy'], ':bug: ', true],
  [['Add tea'], 'fix: ', false],
  [['Add tea', 'round totals'], 'fix: ', false],
])('a history of %j gives %j', (subjects, prefix, capital) => {
  expect(conventionOf(history(subjects))).toEqual({ prefix, capital });
});

test('a commit linter outweighs the history, and no history makes a prefix that acts', () => {
  expect(conventionOf(history(['Add tea', 'Tidy'], { linted: true })).prefix).toBe('fix: ');
  const subject = fc.tuple(fc.constantFrom('fix(', '[', ''), fc.string(), fc.constantFrom('): a', '] a', ': a'));
  fc.assert(
    fc.property(subject, fc.string(), (pieces, ticket) => {
      const { prefix } = conventionOf(history([pieces.join(''), pieces.join('')], { ticket }));
      expect(prefix).toMatch(/^[\w ./:()[\]-]{0,40}$/);
    }),
  );
});

test.each([
  ['github', 'docs/PULL_REQUEST_TEMPLATE.md', ['vendor/pull_request_template.md']],
  ['github', '.github/pull_request_template.md', ['PULL_REQUEST_TEMPLATE', '.gitea/pull_request_template.md']],
  ['github', '.github/PULL_REQUEST_TEMPLATE/bugfix.md', ['.github/PULL_REQUEST_TEMPLATE/feature.md']],
  [
    'gitlab',
    '.gitlab/merge_request_templates/Default.md',
    ['.gitlab/merge_request_templates/Docs.md', '.github/pull_request_template.md'],
  ],
  ['gitea', '.gitea/PULL_REQUEST_TEMPLATE.yaml', ['.github/pull_request_template.md']],
])('on %s the template is %s', (forge, chosen, others) => {
  expect(chooseTemplate([...others, chosen], forge)).toBe(chosen);
});

test('the template and the convention are read at the base', async () => {
  const repo = createRepo(scratch());
  const form = 'body:\n  - attributes: {label: Why}\n  - attributes: {label: Checks, options: [{label: Signed}]}\n';
  const commits = ['Add', 'Mend', 'Tidy', 'Move', 'Test'].map((verb) =>
    repo.commit(`cart: ${verb} it`, { 'src/cart.js': verb, '.gitea/pull_request_template.yml': form }),
  );
  const broken = repo.commit('Break the form', { '.gitea/pull_request_template.yml': 'body: [' });
  const mirror = await Mirror.open(scratch(), repo.dir);
  await mirror.fetch();
  const file = shippedCase();
  const templateAt = (base) => pullRequestTemplateAt(mirror, base, file.incident.project);
  expect(await templateAt(commits[4])).toBe('### Why\n### Checks\n- [ ] Signed');
  expect(await templateAt(broken)).toBeNull();
  expect(await commitConventionAt(mirror, commits[4], file)).toEqual({ prefix: 'cart: ', capital: true });
});
