import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_GRANTS, grantTools } from '../../../src/agent/definitions/agent-tools.ts';
import { loadRoster } from '../../../src/agent/definitions/roster.ts';
import { PROJECT_TOOLS, READ_TOOLS, WORKSPACE_TOOLS } from '../../../src/domain/agent.ts';
import { mcpServerSchema } from '../../../src/domain/mcp-server.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const file = (name, fields = '', prompt = 'Prompt.') =>
  `---\nname: ${name}\ndescription: About.\n${fields}\n---\n${prompt}\n`;
const docs = mcpServerSchema.parse({ command: 'docs-server' });
const builtInDir = scratch();
writeFiles(builtInDir, {
  'agents/validator.md': file('validator', 'role: validator\ntools: search\nskills: check\nmaxTurns: 9', 'Judge.'),
  'prompts/check.md': 'Check thrice.\n',
});

async function load({ user = {}, project = {}, inlineJson = undefined }) {
  const userDir = scratch();
  writeFiles(userDir, user);
  const projectFiles = Object.entries(project).map(([path, text]) => ({ path: `.warroom/${path}`, text }));
  const { agents, warnings } = await loadRoster({
    builtInDir,
    userDir,
    projectFiles,
    inlineJson,
    mcpServers: { docs },
  });
  return { ...Object.fromEntries(agents.map((agent) => [agent.name, agent])), warnings };
}
const loadOne = (fields) => load({ user: { 'agents/a.md': file('a', fields) } });

test('a minimal file is a doctor with every tool but the instruments', async () => {
  const { a, warnings } = await loadOne('');
  expect(warnings).toEqual([]);
  expect(a).toEqual({
    name: 'a',
    description: 'About.',
    role: 'doctor',
    prompt: 'Prompt.',
    tools: [...READ_TOOLS, ...WORKSPACE_TOOLS],
    mcpServers: {},
    model: 'inherit',
    fallbackModel: null,
    limits: {},
  });
});

test('a Claude Code file loads as it is, even saved by Notepad', async () => {
  const description = 'Use when tests fail. Examples: <example>user: "it broke"</example>';
  const text = `\uFEFF---\nname: debugger\ndescription: ${description}\ntools: Grep, Glob, MultiEdit, Edit, Task, WebFetch\nmodel: sonnet\ncolor: red\nisolation: worktree\n---\n\nDebug.\n`;
  const roster = await load({
    user: { 'agents/team/d.md': Buffer.from(text.replaceAll('\n', '\r\n'), 'utf16le'), 'agents/README.md': 'Ours.' },
  });
  expect(roster.debugger).toMatchObject({
    description,
    model: 'sonnet',
    prompt: 'Debug.',
    tools: ['search', 'list_files', 'edit_file'],
  });
  expect(roster.warnings).toEqual([
    expect.stringMatching(/d\.md: `color` is not a known key/),
    expect.stringContaining('agents cannot start agents'),
    expect.stringContaining('`WebFetch` is not a known tool'),
  ]);
});

describe('layers', () => {
  const user = { 'agents/v.md': file('validator', '', 'User.') };
  const project = { 'agents/v.md': file('validator', '', 'Project.') };
  const inlineJson = JSON.stringify({ validator: { description: 'd', prompt: 'Inline.' } });

  test.each([
    [{ user }, 'User.'],
    [{ user, project }, 'Project.'],
    [{ user, project, inlineJson }, 'Inline.'],
  ])('the last one replaces an agent and keeps only its role (%#)', async (layers, prompt) => {
    const { validator } = await load(layers);
    expect([validator.prompt, validator.role, validator.limits]).toEqual([prompt, 'validator', {}]);
  });

  test('extends inherits, whatever the order of the files, and adds each skill once', async () => {
    const { strict } = await load({
      user: { 'skills/sql/SKILL.md': '---\nname: sql\n---\nKnow SQL.' },
      project: {
        'agents/a.md': '---\nname: strict\nextends: validator\nskills: [sql, check]\nmaxDollars: 0.5\n---\nBe strict.',
        'agents/b.md': '---\nname: validator\nextends: validator\n---\nMind money.',
        'skills/check.md': 'Check our way.',
      },
    });
    expect(strict).toMatchObject({
      role: 'validator',
      description: 'About.',
      tools: ['search'],
      limits: { turns: 9, dollars: 0.5 },
      prompt: 'Judge.\n\nMind money.\n\nBe strict.\n\nCheck our way.\n\nKnow SQL.',
    });
  });
});

describe('grants', () => {
  test.each([
    ['tools: search\nmcpServers: docs', ['search', 'mcp__docs'], ['docs']],
    ['tools: mcp__docs__find\nmcpServers: [docs]', ['mcp__docs__find'], ['docs']],
    ['tools: mcp__docs__*', ['mcp__docs'], ['docs']],
    ['tools: Grep, Write\ndisallowedTools: Write', ['search'], []],
    ['tools: mcp__docs__find\ndisallowedTools: mcp__docs', [], []],
    ['tools: []\nmcpServers:\n  - own: { type: stdio, command: x }', ['mcp__own'], ['own']],
  ])('%j', async (fields, tools, servers) => {
    const { a, warnings } = await loadOne(fields);
    expect([a.tools, Object.keys(a.mcpServers), warnings]).toEqual([tools, servers, []]);
  });

  test.each([
    ['tools: Bash(git log:*, git show:*)', 'patterns are not supported'],
    ['tools: run_command\ndisallowedTools: Bash(rm:*)', 'disallows all of Bash'],
    ['tools: mcp__docs\ndisallowedTools: mcp__docs__delete', 'list the tools to keep'],
    ['tools: mcp__gone__find', 'add its server'],
    ['tools: []\nmcpServers: doc', 'did you mean `docs`?'],
    ['tools: []\nskills: gone', 'add skills/gone.md'],
    ['tools: []\nmodel: gpt', 'write provider/id'],
  ])('%j grants nothing and warns', async (fields, warning) => {
    const { a, warnings } = await loadOne(fields);
    expect([a.tools, a.mcpServers, warnings]).toEqual([[], {}, [expect.stringContaining(warning)]]);
  });

  test('a repository may name a server but not define one', async () => {
    const fields = 'tools: []\nmcpServers:\n  - docs\n  - docs: { command: other }\n  - own: { command: other }';
    const { a, warnings } = await load({ project: { 'agents/a.md': file('a', fields) } });
    expect([a.tools, a.mcpServers]).toEqual([['mcp__docs'], { docs }]);
    expect(warnings).toEqual(
      Array(2).fill(expect.stringContaining('.warroom/agents/a.md: a repository may not define')),
    );
  });

  test('our tools are granted exactly when listed and not disallowed', () => {
    const some = fc.subarray([...READ_TOOLS, ...WORKSPACE_TOOLS, ...PROJECT_TOOLS]);
    fc.assert(
      fc.property(some, some, (tools, disallowedTools) => {
        const granted = grantTools(
          { tools, disallowedTools },
          DEFAULT_GRANTS,
          { own: {}, configured: {} },
          expect.unreachable,
        );
        expect(granted.tools).toEqual(tools.filter((tool) => !disallowedTools.includes(tool)));
      }),
    );
  });
});

test.each([
  [{ 'agents/a.md': '---\nname: a\n---\nP' }, 'a.md: `description` is missing'],
  [{ 'agents/a.md': '---\ndescription: d\n---\nP' }, 'a.md: `name` is missing'],
  [{ 'agents/a.md': file('a', 'maxTurns: many') }, 'a.md: `maxTurns` must be a number'],
  [{ 'agents/a.md': file('a', 'extends: valdator') }, 'a.md: `extends` names no agent: did you mean `validator`?'],
  [{ 'agents/a.md': file('a', 'extends: b'), 'agents/b.md': file('b', 'extends: a') }, 'a.md: `extends` leads back'],
  [{ 'agents/a.md': file('a'), 'agents/b.md': file('a') }, 'a.md is also named `a`'],
  [{ 'agents/a.md': file('a', 'mcpServers: { own: {} }') }, 'give either `command` or `url`'],
])('a bad file is named with its remedy (%#)', (user, message) => expect(load({ user })).rejects.toThrow(message));

test.each(['{', '[]', '{"a": 1}', '{"a": {"prompt": 1}}'])('--agents %s shows the right shape', (inlineJson) =>
  expect(load({ inlineJson })).rejects.toThrow(/^--agents.*write it like/),
);
