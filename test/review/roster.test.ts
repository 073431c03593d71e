import { Readable } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { asksToPick, pickReviewers } from '../../src/cli/pick-reviewers.ts';
import { mcpServerSchema } from '../../src/domain/mcp-server.ts';
import { withSharedPrompt } from '../../src/review/briefings/assignment.ts';
import { reviewRoster } from '../../src/review/roster.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { createRepo, writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const file = (name, description, fields = '') =>
  `---\nname: ${name}\ndescription: ${description}\n${fields}\n---\nOf ${name}.\n`;
const home = scratch();
writeFiles(home, { 'agents/mine.md': file('mine', 'Mine.', 'role: reviewer\nmcpServers: docs') });
const config = { mcpServers: { docs: mcpServerSchema.parse({ command: 'docs-server' }) } };
const services = { settings: { home, config }, files: { refresh: async () => {} } };

const repo = createRepo(scratch());
const claude = {
  'code.md': file(
    'code-reviewer',
    'Use: always.',
    'tools: Read, Bash, Edit, mcp__docs__find\ncolor: red\nskills: money',
  ),
  'team/sql.md': file('sql-expert', 'Use this agent to review SQL. Examples: <example>a</example>'),
  'inline.md': file('api-auditor', 'APIs.', 'mcpServers:\n  - own: {type: stdio, command: own-server}'),
  'security.md': file('security-reviewer', 'Ours.'),
  'debugger.md': file('debugger', 'Finds causes. Use it before you review.', 'maxTurns: many'),
  'replies.md': file('review-fixer', 'Responds to review comments.'),
  'validator.md': file('validator', 'Reviews forms.'),
  'twin.md': file('code-reviewer', 'Again.'),
  'broken.md': file('broken-reviewer', 'Broken.', 'maxTurns: many'),
  'binary.md': Buffer.from([0, 1, 2, 3, 0, 0, 1]),
};
const base = repo.commit('Add agents', {
  ...Object.fromEntries(Object.entries(claude).map(([path, text]) => [`.claude/agents/${path}`, text])),
  '.claude/skills/money/SKILL.md': 'Money is in cents.',
});
const head = repo.commit('Bring one', { '.claude/agents/new.md': file('new-reviewer', 'New.', 'mcpServers: docs') });
const mirror = await Mirror.open(scratch(), repo.dir);
await mirror.fetch();

const load = (scope) => reviewRoster(services, mirror, { kind: 'range', base, head, pull: null, ...scope });
const { agents, warnings } = await load();
const named = (name) => agents.find((agent) => agent.name === name);

test("of .claude/agents the base's reviewers are taken, and what cannot be used is skipped with a warning", () => {
  const taken = agents.filter(({ prompt, name }) => prompt.includes(`Of ${name}.`) && name !== 'mine');
  expect(
    taken
      .map(({ name }) => name)
      .sort()
      .join(' '),
  ).toBe('api-auditor code-reviewer security-reviewer sql-expert');
  expect(taken.every(({ role }) => role === 'reviewer')).toBe(true);
  expect(named('security-reviewer').prompt).toMatch(/CSRF.*Of security-reviewer/s);
  expect(named('code-reviewer').prompt).toContain('Money is in cents.');
  expect(warnings.map((text) => /(\w+)\.md/.exec(text)[1]).join(' ')).toBe(
    'binary debugger broken inline twin validator',
  );
});

test('a reviewer keeps its MCP tools, and none that writes to the code', async () => {
  const { tools, mcpServers } = await withSharedPrompt(named('code-reviewer'));
  expect(tools).toEqual(expect.arrayContaining(['read_file', 'git_show', 'mcp__docs__find']));
  expect(tools.join(' ')).not.toMatch(/edit_file|run_command/);
  expect(mcpServers).toEqual(config.mcpServers);
});

test.each([
  ['a change with a base', {}, ['mine', 'code-reviewer']],
  ['a first commit, which brings every file', { base: null }, ['mine']],
  ["a stranger's pull request", { pull: { trusted: false } }, []],
])('who has a server in %s', async (_, scope, names) => {
  const reaches = ({ mcpServers, tools }) => Object.keys(mcpServers).length > 0 || tools.join().includes('mcp__');
  expect((await load(scope)).agents.filter(reaches).map(({ name }) => name)).toEqual(names);
});

test('reviewers are picked by number or name, and only in a terminal', async () => {
  const said = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const offers = ['security-reviewer', 'mine'].map((name, at) => ({ reviewer: named(name), suggested: at === 0 }));
  const pick = (typed) => pickReviewers(offers, new AbortController().signal, Readable.from([typed]));
  expect(await pick('0\nsecurty\n2, security 1\n')).toEqual(['mine', 'security-reviewer']);
  expect([await pick('\n'), await pick('none\n')]).toEqual([undefined, ['correctness-reviewer']]);
  await expect(pick('')).rejects.toThrow('nothing was started');
  expect(said.mock.calls.join('')).toMatch(/1 \* +security.*from 1 to 2.*did you mean `security`/s);
  said.mockRestore();

  expect([asksToPick(['pick'], true), asksToPick(['tests'], false)]).toEqual([true, false]);
  expect(() => asksToPick(['pick'], false)).toThrow(/needs a terminal.*--reviewers security,tests/);
});
