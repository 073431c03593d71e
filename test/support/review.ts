import { cartSource, RIGHT } from './cart.ts';
import { call } from './model.ts';
import { createRepo } from './repo.ts';
import { scratch } from './scratch.ts';

/** A repository with a sound cart. `marker` is in its conventions, so that a scripted model knows its reviews. */
export function createShop(marker, files = {}) {
  const repo = createRepo(scratch());
  const base = repo.commit('Add the cart', { 'AGENTS.md': `${marker}\n`, 'cart.js': cartSource(RIGHT), ...files });
  return { ...repo, base };
}

/** What a reviewer says of `cartSource(WRONG)`. */
export const cartBug = (extra = {}) => ({
  path: 'cart.js',
  line: 3,
  quote: '  for (const item of items) sum += item.price;',
  title: 'The total ignores the quantity',
  why: 'Three items at 5 give 5, not 15.',
  concern: 'bug',
  priority: 'P1',
  fix: 'Multiply by the quantity.',
  ...extra,
});

export const reviewOf = (findings = [], extra = {}) =>
  call('submit_review', { findings, summary: 'It changes the cart.', ...extra });

/** A validator that confirms each finding, unless `rule` returns something else for its text. */
export const rulingBy =
  (rule = () => ({})) =>
  ({ orders }) =>
    call('submit_rulings', {
      rulings: orders
        .split('### Finding ')
        .slice(1)
        .map((text) => ({
          finding: Number.parseInt(text, 10),
          verdict: 'confirmed',
          reason: 'Traced.',
          ...rule(text),
        })),
    });

const SPECIALISTS = [
  'security',
  'tests',
  'silent-failures',
  'performance',
  'product',
  'maintainability',
  'architecture',
  'smells',
];

/** Reviewers of whom only correctness finds anything: the cart's bug, if it is shown that line. */
export const reviewTeam = (changes = {}) => ({
  ...Object.fromEntries(SPECIALISTS.map((name) => [`${name}-reviewer`, [reviewOf()]])),
  'correctness-reviewer': ({ orders }) => reviewOf(/^\d+\t\+?.*item\.price;$/m.test(orders) ? [cartBug()] : []),
  rulings: rulingBy(),
  ...changes,
});
