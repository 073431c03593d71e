import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadRoster } from '../../src/agent/definitions/roster.ts';
import { ticketCandidates } from '../../src/review/linked-ticket.ts';
import { chooseSample } from '../../src/review/targets/sample.ts';
import { planReview } from '../../src/review/triage/plan-review.ts';
import { packageRoot } from '../../src/services/package-root.ts';
import { scratch } from '../support/scratch.ts';

const { agents: roster, warnings } = await loadRoster({
  builtInDir: packageRoot(),
  userDir: scratch(),
  mcpServers: {},
});

function added(path, count = 1, text = 'x();') {
  const lines = Array.from({ length: count }, (_, at) => ({ kind: 'added', text, newLine: at + 1 }));
  return { path, oldPath: path, status: 'added', binary: false, hunks: [{ lines }] };
}
const plan = (files, { kind = 'branch', reviewers = [], ignore = [] } = {}) =>
  planReview({ scope: { kind }, roster, reviewers }, files, ignore);
const called = ({ tasks }) => [...new Set(tasks.map(({ reviewer }) => reviewer.replace('-reviewer', '')))].join(' ');
const groups = ({ tasks }) =>
  tasks.filter(({ reviewer }) => reviewer === 'correctness-reviewer').map(({ paths }) => paths);

test('the built-in agents load without a warning', () => expect(warnings).toEqual([]));

const USUAL = 'maintainability performance product security silent-failures tests';
test.each([
  ['199 lines', [added('a.js', 199)], {}, 'correctness'],
  ['a sensitive path', [added('auth/a.js')], {}, 'correctness security'],
  ['sensitive code', [added('a.js', 1, 'eval(x)')], {}, 'correctness security'],
  ['an author, who is not authentication', [added('authors.js')], {}, 'correctness'],
  ['a large lock file', [added('a.js'), added('yarn.lock', 900)], {}, 'correctness security'],
  ['a lock file alone', [added('yarn.lock', 900)], {}, 'correctness security'],
  ['a day with a lock file alone', [added('yarn.lock')], { kind: 'daily' }, ''],
  ['200 lines', [added('a.js', 200)], {}, `correctness ${USUAL}`],
  ['Elixir', [added('lib/a.ex', 200)], {}, `correctness elixir ${USUAL}`],
  ['React', [added('a.tsx', 200)], {}, `correctness ${USUAL.replace('product', 'product react')}`],
  ['a choice', [added('auth.js', 200)], { reviewers: ['tests-reviewer'] }, 'correctness tests'],
  ['a day', [added('a.js')], { kind: 'daily' }, 'correctness maintainability security'],
  ['a day with React', [added('a.jsx')], { kind: 'daily' }, 'correctness maintainability react security'],
  ['whole files', [added('a.js')], { kind: 'files' }, 'architecture correctness security smells'],
])('%s calls for its reviewers', (_, files, options, expected) => {
  expect(called(plan(files, options))).toBe(expected);
});

const RISKY = [
  ['react', 'Cart.tsx', '<b />'],
  ['react', 'use-cart.ts', 'const [n] = useState<number>(0);'],
  ['elixir', 'lib/cart.ex', 'x'],
  ['elixir', 'lib/cart.html.heex', '<b />'],
  ['tests', 'cart_test.go', 'x()'],
  ['tests', 'test/fixtures/cart.json', '{}'],
  ['tests', 'src/cart.rs', '#[test]'],
  ['silent-failures', 'a.js', 'save().catch(() => {});'],
  ['silent-failures', 'A.java', '} catch (IOException e) {'],
  ['silent-failures', 'a.py', '    except KeyError:'],
  ['silent-failures', 'a.go', 'n, _ := strconv.Atoi(s)'],
  ['silent-failures', 'a.rs', 'save().ok();'],
  ['silent-failures', 'a.rb', 'save rescue nil'],
  ['silent-failures', 'a.sh', 'backup || true'],
  ['security', 'views.py', '@csrf_exempt'],
  ['security', 'a.rb', 'skip_forgery_protection'],
  ['security', 'callback.js', 'if (query.state !== session.state) return;'],
  ['security', 'callback.go', 'config := oauth2.Config{}'],
  ['security', 'package.json', '    "left-pad": "^1.0.0",'],
  ['security', 'docs/requirements.txt', 'sphinx'],
  ['security', 'requirements/dev.txt', 'black==24.1'],
  ['security', 'go.mod', 'require example.com/a v1.0.0'],
  ['security', 'Cargo.toml', 'serde = { version = "1" }'],
  ['security', 'Gemfile', "gem 'rack'"],
  ['security', 'pom.xml', '<artifactId>guava</artifactId>'],
  ['security', 'Shop.csproj', '<PackageReference Include="Dapper" />'],
];
test.each(RISKY)('one line calls for %s: %s, %s', (reviewer, path, text) => {
  expect(called(plan([added(path, 1, text)]))).toBe(`correctness ${reviewer}`);
});

test.each([
  ['package.json', '  "version": "1.0.1",'],
  ['README.md', "Try the password, or import { useState } from 'react' and catch errors."],
  ['a.js', 'const entry = country.state;'],
])('%s with %s calls for no specialist', (path, text) => {
  expect(called(plan([added(path, 1, text)]))).toBe('correctness');
});

test('a change inside a handler is one of error handling, and one that only has a handler below it is not', () => {
  const file = (...lines) => ({ ...added('a.js'), hunks: [{ lines }] });
  const [handler, change] = [
    { kind: 'context', text: '} catch {' },
    { kind: 'removed', text: 'log();' },
  ];
  expect([called(plan([file(handler, change)])), called(plan([file(change, handler)]))]).toEqual([
    'correctness silent-failures',
    'correctness',
  ]);
});

test('a risk gets its specialist for that file, whatever else changes and in whatever order', () => {
  const others = fc.array(fc.integer({ min: 1, max: 150 }), { maxLength: 6 });
  const kind = fc.constantFrom('local', 'pull', 'daily');
  fc.assert(
    fc.property(fc.constantFrom(...RISKY), others, kind, ([reviewer, path, text], sizes, kind) => {
      const files = [added(path, 1, text), ...sizes.map((size, at) => added(`other/f${at}.js`, size))];
      const made = plan(files, { kind });
      const share = made.tasks.filter((task) => task.reviewer === `${reviewer}-reviewer`).flatMap(({ paths }) => paths);
      expect(share).toContain(path);
      expect(called(plan(files.toReversed(), { kind }))).toBe(called(made));
      expect([...called(made).split(' '), ...made.idle.map(({ name }) => name)]).toHaveLength(11);
    }),
  );
});

test('what nobody writes by hand is skipped, with the reason', () => {
  const files = ['go.mod', 'go.sum', 'vendor/a.go', 'a.min.js', '.env.local', 'fixtures/a/b.js', 'take-lock'].map(
    (path) => added(path),
  );
  const { skipped, packets } = plan([...files, added('a.go', 1, '// Code generated by x. DO NOT EDIT.')], {
    ignore: ['fixtures'],
  });
  expect(skipped.map(({ reason }) => reason)).toEqual([
    'a lock file',
    'vendored',
    'generated',
    'may hold secrets',
    "ignored by the project's rules",
    'generated',
  ]);
  expect(packets).toEqual([['go.mod', 'take-lock']]);
});

test('a test is grouped with what it tests', () => {
  const paths = ['src/a.js', 'src/b.js', 'src/c.js', 'test/c.test.js', 'test/a.test.js', 'test/b.test.js'];
  expect(groups(plan(paths.map((path) => added(path, 50))))).toEqual(
    ['a', 'b', 'c'].map((name) => [`src/${name}.js`, `test/${name}.test.js`]),
  );
});

const changes = fc
  .array(fc.tuple(fc.integer({ min: 1, max: 120 }), fc.constantFrom(4, 400, 4000)), { minLength: 5, maxLength: 60 })
  .map((sizes) => sizes.map(([count, width], at) => added(`d${at % 7}/f${at}.js`, count, 'x'.repeat(width))));

test('every file is read once or named as left over, in at most six groups', () => {
  fc.assert(
    fc.property(changes, (files) => {
      const made = plan(files);
      expect([...groups(made).flat(), ...made.overflow].sort()).toEqual(files.map(({ path }) => path).sort());
      expect(groups(made).length).toBeLessThanOrEqual(6);
      if (made.changedLines >= 200 && made.overflow.length === 0) expect(groups(made).length).toBeGreaterThanOrEqual(3);
      for (const { packet, paths } of made.tasks) expect(made.packets[packet]).toEqual(expect.arrayContaining(paths));
    }),
    { numRuns: 40 },
  );
});

test('an audit goes in batches of five to ten', () => {
  fc.assert(
    fc.property(fc.integer({ min: 5, max: 200 }), (count) => {
      const files = Array.from({ length: count }, (_, at) => added(`f${at}.js`));
      const sizes = groups(plan(files, { kind: 'audit' })).map(({ length }) => length);
      expect(sizes.filter((size) => size < 5 || size > 10)).toEqual([]);
    }),
    { numRuns: 30 },
  );
});

test('one reviewer of an audit has every batch: shown if they fit, else listed', () => {
  for (const [width, shown] of [
    [4, 25],
    [400, 0],
  ]) {
    const files = Array.from({ length: 25 }, (_, at) => added(`f${at}.js`, 30, 'x'.repeat(width)));
    const { tasks, packets } = plan(files, { kind: 'audit' });
    const across = tasks.filter(({ reviewer }) => reviewer === 'architecture-reviewer');
    expect(across.map(({ paths, packet }) => [paths.length, packets[packet].length])).toEqual([[25, shown]]);
  }
});

test('a sample takes entry points, then what changes most, and tests last', () => {
  const churn = new Map([
    ['test/a.js', 9],
    ['hot.js', 5],
  ]);
  expect(chooseSample(['cold.js', 'test/a.js', 'hot.js', 'src/main.js'], churn, 2)).toEqual(['hot.js', 'src/main.js']);
});

test.each([
  [{ branch: 'ann/eng-42-fix-cart' }, ['ENG-42']],
  [{ branch: '17-totals' }, ['17']],
  [{ branch: 'fix/issue-17' }, ['17']],
  [{ branch: 'release-2', description: 'Use UTF-8. Closes WR-3, see #9 and #5.', pull: { number: 5 } }, ['WR-3', '9']],
])('the ticket of %j', (scope, ids) => {
  expect(ticketCandidates({ description: '', commits: [], ...scope })).toEqual(ids);
});

test('a lock file stays skipped if it has no room, or if a manifest shows what is new', () => {
  const skipped = { tasks: [], overflow: [], skipped: [{ reason: 'a lock file' }] };
  expect(plan([added('yarn.lock', 30_000)])).toMatchObject(skipped);
  expect(plan([added('a.js'), added('yarn.lock', 30_000)])).toMatchObject({ packets: [['a.js']], overflow: [] });
  expect(plan([added('package.json'), added('yarn.lock')]).packets).toEqual([['package.json']]);
  const subject = { scope: { kind: 'pull' }, roster, reviewers: [] };
  expect(planReview(subject, [added('a.js'), added('yarn.lock')], [], new Set(['a.js'])).packets).toEqual([
    ['yarn.lock'],
  ]);
});
