import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describeCall } from '../../src/agent/loop/describe-call.ts';
import { NO_ROOM } from '../../src/domain/review/review.ts';
import { earned, whyNotGreen } from '../../src/domain/review/view.ts';
import { costOf, nextStep } from '../../src/render/review/ending.ts';
import { renderDailyReport, renderPostedSummary, renderReviewReport } from '../../src/render/review/report.ts';
import { renderReviewForTerminal } from '../../src/render/review/terminal.ts';
import { checkContribution } from '../../src/review/checks/check-findings.ts';
import { reviewJson } from '../../src/review/json.ts';
import { cartBug } from '../support/review.ts';

const [BASE, HEAD] = ['b'.repeat(40), 'c'.repeat(40)];
const bug = { ...cartBug(), number: 1, state: 'new', foundBy: ['correctness-reviewer'] };
const READ = [{ path: 'cart.js', status: 'reviewed', reason: '' }];
const NOTHING = { verdict: 'incomplete', grade: 0, files: [] };

function viewOf({ outcome = {}, scope = {}, review = {}, ...rest } = {}) {
  const lists = ['doneWell', 'requirements', 'findings', 'resolved', 'rejected', 'contradictions', 'participants'];
  return {
    review: {
      ...{ id: 'r1', model: 'anthropic/m', runsCode: true, ...review },
      project: { name: 'shop', repo: '/my shop', review: { checks: 'trusted' } },
      scope: {
        kind: 'branch',
        title: 'feature',
        branch: 'feature',
        base: BASE,
        head: HEAD,
        commits: [{ sha: HEAD, subject: 'Grow', author: 'Ann' }],
        ...scope,
      },
    },
    outcome: {
      ...Object.fromEntries([...lists, 'gaps', 'notes'].map((key) => [key, []])),
      ...{ verdict: 'approve', grade: 5, summary: 'It changes the cart.', files: READ, ...outcome },
    },
    ...{ state: 'finished', failure: null, fixes: [], tickets: { filed: [], problem: null } },
    usage: { inputTokens: 12_000, outputTokens: 345, costUsd: 0.42 },
    ...rest,
  };
}

describe.each([
  ['the file', renderReviewReport],
  ['the terminal', renderReviewForTerminal],
  ['the posted summary', renderPostedSummary],
  ['the daily page', (view) => renderDailyReport(view, '2026-01-05', true).replace(/^#.*\n\n/, '')],
])('%s', (_, render) => {
  test('opens with the verdict, and ends with the cost and the next command', () => {
    const text = render(viewOf({ outcome: { verdict: 'changes-requested', grade: 3, findings: [bug] } }));
    expect(text).toMatch(/^\W*Verdict\W+changes requested, grade 3 of 5/);
    expect(text).toMatch(/Cost\W+about \$0\.42, for 12,345 tokens\W+Next[^$]*warroom reviews fix r1\W*$/);
  });

  test('leaves out who had nothing to do, and names a check that fails on both sides', () => {
    const participants = [
      { name: 'elixir-reviewer', kind: 'reviewer', status: 'skipped', reason: 'Nothing here calls for it.' },
      { name: 'project checks', kind: 'check', status: 'skipped', reason: 'None was found.', idle: true },
      { name: 'codex', kind: 'second-opinion', status: 'skipped', reason: 'Not installed.' },
      checkContribution({ name: 'make lint', status: 'pre-existing', reason: 'It exited with 1.' }),
    ];
    const text = render(viewOf({ outcome: { participants } }));
    expect(text).not.toMatch(/elixir|project checks/);
    expect(text).toContain('codex');
    expect(text).toMatch(/with and without this change\W+make lint|make lint: it fails with and without/);
  });

  test('gives no grade for nothing, also to an approval that an earlier release stored', () => {
    for (const outcome of [NOTHING, { files: [] }]) {
      expect(render(viewOf({ outcome }))).toMatch(/^\W*Verdict\W+nothing to review, so no grade/);
    }
  });
});

test('a review of whole files counts its findings by area and severity', () => {
  const findings = [
    bug,
    ...['duplication', 'code-smell', 'code-smell'].map((concern) => ({ ...bug, concern, priority: 'P3' })),
  ];
  const participants = [{ name: 'architecture-reviewer', kind: 'reviewer', status: 'reviewed', reason: '' }];
  const view = viewOf({ outcome: { findings, participants }, scope: { kind: 'files' } });
  expect(renderReviewReport(view)).not.toContain('Security');
  expect(renderReviewReport(view)).toMatch(
    /Architecture( \| 0){4}.*Code smells( \| 0){3} \| 2.*All \| 0 \| 1 \| 0 \| 3/s,
  );
  expect(renderReviewForTerminal(view)).toMatch(/Duplication: 1 P3.*All: 1 P1, 3 P3/s);
  expect(renderReviewReport(viewOf({ outcome: { findings } }))).not.toContain('Code smells');
});

test('with no file read nothing is approved or graded, and a check still blocks', () => {
  const files = fc.array(fc.record({ status: fc.constantFrom('reviewed', 'skipped', 'failed') }), { maxLength: 3 });
  const verdict = fc.constantFrom('approve', 'changes-requested', 'blocked', 'incomplete');
  fc.assert(
    fc.property(fc.record({ verdict, grade: fc.nat(5) }), files, (judged, files) => {
      const ungraded = { verdict: judged.verdict.replace('approve', 'incomplete'), grade: 0 };
      expect(earned(judged, { files })).toEqual(files.some(({ status }) => status === 'reviewed') ? judged : ungraded);
    }),
  );
});

test('nothing to review passes a gate, and a failed reviewer does not', () => {
  expect(whyNotGreen(viewOf({ outcome: NOTHING }), 'P1')).toBeNull();
  expect(reviewJson(viewOf({ outcome: NOTHING }))).toMatchObject({ verdict: 'incomplete', grade: 0, graded: false });
  expect(whyNotGreen(viewOf({ outcome: { ...NOTHING, gaps: ['It failed.'] } }), 'P1')).toContain('incomplete');
});

const BROKE = { verdict: 'incomplete', gaps: ['It failed.'] };
const fork = { kind: 'pull', pull: { url: 'https://host/a/b/pull/1', trusted: false } };
const many = Array.from({ length: 11 }, (_, at) => `src/cart/${at % 2}/${at}.js`);
test.each([
  [{}, 'warroom review --resume r1 "QUESTION"'],
  [{ outcome: BROKE }, "warroom review feature --base bbbbbbbbbb --repo '/my shop'"],
  [{ outcome: BROKE, scope: { branch: "a'$(b)", base: null } }, "warroom review 'a'\\''$(b)' --repo '/my shop'"],
  [{ outcome: BROKE, scope: { kind: 'audit', paths: many } }, "warroom review --audit ./src/cart --repo '/my shop'"],
  [{ outcome: NOTHING, scope: { kind: 'daily', paths: ['a.js'] } }, "warroom review --daily --repo '/my shop'"],
  [
    { outcome: { ...BROKE, files: [{ path: 'a.js', reason: NO_ROOM }] }, scope: fork },
    `warroom review ${fork.pull.url} ./a.js`,
  ],
  [{ outcome: { findings: [bug] }, scope: fork, review: { runsCode: false } }, `warroom review ${fork.pull.url}`],
  [{ outcome: { findings: [bug] }, fixes: [{ outcome: 'patch', patchFile: '/fix.patch' }] }, 'git apply /fix.patch'],
  [{ tickets: { filed: [{}] } }, 'warroom sweep'],
])('the next command, case %#', (changes, command) => expect(nextStep(viewOf(changes)).command).toBe(command));

test('a model with no price is not called free', () => {
  expect(costOf({ usage: { inputTokens: 9, outputTokens: 1, costUsd: 0, unpricedTokens: 10 } })).toBe(
    '10 tokens, at no known price',
  );
});

test.each([
  ['read_file', { path: 'a.js', start_line: 3 }, 'read_file a.js (start line: 3)'],
  ['search', { path: 'src', pattern: 'total' }, 'search total (path: src)'],
  ['write_file', { path: 'a.json', content: '{"a": 1}' }, 'write_file a.json'],
  ['mcp__docs__find', { tags: ['a', 'b'], filter: { year: 1 } }, 'mcp__docs__find (tags: a b)'],
  ['read_file', '{"path": ', 'read_file'],
])('the progress words a call of %s', (name, input, text) => expect(describeCall({ name, input })).toBe(text));
