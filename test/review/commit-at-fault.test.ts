import { expect, test } from 'vitest';
import { renderFindingTicket } from '../../src/render/review/finding.ts';
import { commitsAtFault } from '../../src/review/report/commit-at-fault.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { createRepo } from '../support/repo.ts';
import { cartBug } from '../support/review.ts';
import { scratch } from '../support/scratch.ts';

const repo = createRepo(scratch());
const source = (text) => ({ 'a.js': `${text.replaceAll(' ', '();\n')}();\n` });
const base = repo.commit('Start', source('one guard two three four five six'));
const commits = Object.entries({
  'Drop the guard': source('one two three four five six'),
  'Break five': source('one two three four wrong six'),
  'Indent five': source('one two three four \twrong six'),
  'Add seven': source('one two three four \twrong six more seven'),
}).map(([subject, files]) => ({ subject, author: 'Ann', sha: repo.commit(subject, files) }));
const scope = { base, head: commits.at(-1).sha, commits };
const mirror = await Mirror.open(scratch(), repo.dir);
await mirror.fetch();

test.each([
  ['a line that was written, then indented', 'a.js', 5, '\twrong();', ['Break five']],
  ['a line that was removed', 'a.js', 2, 'guard();', ['Drop the guard']],
  ['an old line beside a removal', 'a.js', 2, 'two();', ['Drop the guard']],
  ['no line', '', 0, '', commits.map(({ subject }) => subject)],
])('the commit at fault for %s', async (_, path, line, quote, subjects) => {
  const found = await commitsAtFault(mirror, scope, { path, line, endLine: line, quote });
  expect(found.map(({ subject }) => subject)).toEqual(subjects);
});

test('a ticket names its commit, or says that it is one of several', () => {
  const body = (atFault) => renderFindingTicket({ name: 'r', scope }, cartBug(), atFault).body;
  expect(body([commits[1]])).toContain(`The commit at fault: ${commits[1].sha.slice(0, 10)} Break five (Ann)`);
  expect(body(commits)).toMatch(/one of these.*Drop the guard.*Add seven/s);
});
