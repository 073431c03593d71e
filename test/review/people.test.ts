import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dismissalReason, MAX_REASON_CHARACTERS } from '../../src/domain/review/dismissal.ts';
import { judge } from '../../src/domain/review/verdict.ts';
import { webhook } from '../../src/integrations/github/webhook.ts';
import { track } from '../../src/review/findings/track.ts';
import { linkedTicket } from '../../src/review/linked-ticket.ts';
import { markAlreadyRaised } from '../../src/review/people/already-raised.ts';
import { describeHistory, relevantDismissals } from '../../src/review/people/briefing.ts';
import { compareChanges, digestChange } from '../../src/review/people/carry-over.ts';
import { reviewerStats } from '../../src/review/people/stats.ts';
import { parseDiff } from '../../src/workspace/git/parse-diff.ts';
import { finding, tracked } from '../support/findings.ts';

const SEEDED = { seed: 15, numRuns: 50 };
const diffOf = (path, line, text, context = 'open();') =>
  parseDiff(
    `diff --git a/${path} b/${path}\n--- a/${path}\n+++ b/${path}\n@@ -${line},1 +${line},2 @@\n ${context}\n+${text}\n`,
  );

describe('a reply', () => {
  test.each([
    ['/warroom dismiss It is meant.', 'It is meant.'],
    ['> **P1** The total\r\n\r\n@warroom Dismiss: meant\nfor now', 'meant\nfor now'],
    ['Dismiss: meant', 'meant'],
    ['/warroom dismiss', ''],
    ['> /warroom dismiss meant\n\nNo!', null],
    ['Do not /warroom dismiss this', null],
    ['Dismiss the dialog first', null],
    ['/warroom dismissed it', null],
  ])('%j gives the reason %j', (body, reason) => expect(dismissalReason(body)).toBe(reason));

  test('gives a reason that can be stored, whatever follows the command', () => {
    const property = fc.property(fc.string({ unit: 'binary-ascii', maxLength: 1500, size: 'max' }), (text) => {
      const reason = dismissalReason(`/warroom dismiss ${text}`);
      return reason.length <= MAX_REASON_CHARACTERS && !reason.includes('\0');
    });
    fc.assert(property, SEEDED);
  });

  test("is read from GitHub's webhook", () => {
    const headers = new Headers({ 'x-github-event': 'pull_request_review_comment' });
    const common = { repository: { full_name: 'acme/shop' }, pull_request: { number: 4 } };
    const read = (action, body) => webhook.read({ ...common, action, comment: { body } }, headers);
    expect(read('created', '/warroom dismiss meant').events).toMatchObject([{ kind: 'dismissing-reply', number: 4 }]);
    expect([read('created', 'Thanks'), read('deleted', '/dismiss x')].map(({ outcome }) => outcome)).toEqual([
      'ignored',
      'ignored',
    ]);
  });
});

test.each([
  [true, { path: 'cart.js', line: 12, body: "Shouldn't the total be multiplied by the quantity?" }],
  [true, { body: 'My review:\n\n- Rename `x`.\n- The quantity is left out of the total.\n- Add a changelog entry.' }],
  [true, { path: 'cart.js', body: 'The quantity is left out of the total.' }],
  [false, { path: 'cart.js', line: 10, body: 'Please use const here.' }],
  [false, { path: 'cart.js', line: 90, body: 'The total ignores the quantity' }],
  [false, { path: 'tax.js', line: 10, body: 'The total ignores the quantity' }],
  [false, { body: 'This simplifies the total. Looks good!' }],
])('whether a finding was raised is %s for %j', (raised, fields) => {
  const comments = [{ author: 'ada', url: 'u', path: '', line: null, answers: null, ...fields }];
  const [marked] = markAlreadyRaised([tracked({ why: 'Three at 5 give 5.' })], { comments, commented: [] });
  expect(marked.raisedBy !== undefined).toBe(raised);
});

test('a dismissal covers the same fault in other words, and no other fault of that line', () => {
  const place = { line: 2, quote: 'sum += price;' };
  const earlier = [{ standing: true, finding: tracked({ ...place, dismissal: { id: 'd' } }) }];
  for (const history of [{ earlier }, { earlier: [], dismissedElsewhere: earlier }]) {
    const dismissed = ['Quantity is dropped from the sum', 'A missing price gives NaN'].map((title) => {
      const input = { rejected: [], files: diffOf('cart.js', 1, place.quote), finished: [], ...history };
      return track({ upheld: [finding({ ...place, title })], ...input }).findings[0].dismissal?.id;
    });
    expect(dismissed).toEqual(['d', undefined]);
  }
});

test('a regression off the changed lines is not mended by silence, and stops counting once dismissed', () => {
  const regression = tracked({ path: 'caller.js', quote: 'total();', evidence: { outcome: 'regression' } });
  const earlier = [{ standing: true, finding: regression }];
  expect(track({ upheld: [], rejected: [], earlier, files: [], finished: [] }).resolved).toEqual([]);
  const verdicts = [undefined, { id: 'd' }].map((dismissal) => judge([{ ...regression, dismissal }], true).verdict);
  expect(verdicts).toEqual(['changes-requested', 'approve']);
});

test('reviewers are told a bounded amount, the nearest rulings first', () => {
  const ruling = (path) => ({ finding: { path, title: 'T'.repeat(5000) }, reason: 'R'.repeat(1000) });
  const all = [...Array(500).fill('far/x.js'), 'src/near.js', 'src/cart.js'].map(ruling);
  const dismissals = relevantDismissals(all, ['src/cart.js']);
  expect(dismissals.slice(0, 3).map(({ finding: { path } }) => path)).toEqual([
    'src/cart.js',
    'src/near.js',
    'far/x.js',
  ]);
  const comments = Array(300).fill({ author: 'a', path: '', body: 'B'.repeat(6000) });
  expect(describeHistory({ dismissals, discussion: { comments }, earlier: [] }, []).length).toBeLessThan(40_000);
  expect(describeHistory({ earlier: [] }, [])).toBe('');
});

describe('after a push', () => {
  const before = [...diffOf('a.js', 1, 'one();'), ...diffOf('b.js', 1, 'two();')];
  const files = before.map(({ path }) => ({ path, status: 'reviewed' }));
  function carried(now, { review = {}, ...fields } = {}) {
    const outcome = { files, participants: [], findings: [], nitsLeftOut: 0, ...fields };
    const earlier = { id: 'r', digests: digestChange({}, {}, before), outcome };
    return compareChanges(digestChange(review, {}, now), now, earlier)?.paths ?? null;
  }

  test('a file is carried over wherever its lines have moved, but not if they or those beside them differ', () => {
    const property = fc.property(fc.integer({ min: 1, max: 9999 }), (line) => {
      for (const other of [diffOf('b.js', line, 'three();'), diffOf('b.js', line, 'two();', 'close();')]) {
        expect(carried([...diffOf('a.js', line, 'one();'), ...other])).toEqual(['a.js']);
      }
    });
    fc.assert(property, SEEDED);
  });

  test('nothing is carried over that was not reviewed in the same way', () => {
    expect(carried(before, { files: [files[0], { path: 'b.js', status: 'failed' }] })).toEqual(['a.js']);
    expect(carried(before, { participants: [{ kind: 'reviewer', status: 'failed' }] })).toBeNull();
    expect(carried(before, { nitsLeftOut: 1 })).toBeNull();
    expect(carried(before, { review: { reviewers: ['security-reviewer'] } })).toBeNull();
    expect(carried(before.slice(1))).toBeNull();
  });
});

test('a finding that a validator withdraws on the same commit, or in a file that is carried over, is not fixed', () => {
  const one = tracked({ foundBy: ['a', 'b'] });
  const review = (head, findings, resolved, more = {}) => ({
    series: 's',
    kind: 'pull',
    head,
    outcome: { findings, resolved, files: [], rejected: [], ...more },
  });
  const stats = (head, more = {}) =>
    reviewerStats([review('1', [one], []), review('2', [one], []), review(head, [], [one], more)]);
  expect(stats('3')).toEqual(['a', 'b'].map((reviewer) => ({ reviewer, found: 1, fixed: 1, dismissed: 0 })));
  expect(stats('2')).toMatchObject([{ fixed: 0 }, { fixed: 0 }]);
  const files = [{ path: one.path, reason: 'unchanged since review 2' }];
  expect(stats('3', { files, rejected: [one] })[0].fixed).toBe(0);
  expect(stats('3', { files, rejected: [{ ...one, evidence: { outcome: 'passes' } }] })[0].fixed).toBe(1);
});

test.each([
  [{ github: 'acme/shop' }, 'See https://github.com/acme/shop/issues/41.', ['github 41']],
  [{ github: 'acme/shop' }, 'Like https://github.com/other/shop/issues/41', []],
  [{ gitlab: 'a/b/c' }, '[bug](https://gitlab.com/a/b/c/-/work_items/5#note_1)', ['gitlab 5']],
  [{ linear: 'ENG' }, 'Fixes <https://linear.app/acme/issue/eng-7/wrong-total>', ['linear ENG-7']],
  [{ jira: 'SHOP' }, 'AB-1 AB-2 AB-3 https://a.atlassian.net/board?selectedIssue=SHOP-9', ['jira SHOP-9']],
  [{ jira: 'SHOP' }, 'https://github.com/acme/shop/issues/3', ['github 3']],
  [{}, 'https://github.com/acme/shop/issues/2, closes https://github.com/acme/shop/issues/3', ['github 3']],
  [{}, 'http://localhost:7777/tickets/wr-3', ['own wr-3']],
])('with %j, the ticket of %j is looked for as %j', async (keys, description, expected) => {
  const asked = [];
  const tracker = async (project) => ({ find: async (id) => void asked.push(`${project.tracker ?? 'own'} ${id}`) });
  const scope = { kind: 'pull', description, commits: [], pull: { url: 'https://github.com/acme/shop/pull/8' } };
  await linkedTicket(
    { projects: { tracker }, settings: { env: {} } },
    { project: { repo: '/shop', ...keys }, scope },
    [],
  );
  expect(asked.slice(0, 1)).toEqual(expected);
});
