import { join } from 'node:path';
import fc from 'fast-check';
import Database from 'libsql';
import { describe, expect, test } from 'vitest';
import { bound, pageOf } from '../../../src/agent/tools/paging.ts';
import { READ_TOOLS, WORKSPACE_TOOLS } from '../../../src/domain/agent.ts';
import { MAX_TOOL_RESULT_CHARACTERS } from '../../../src/domain/limits.ts';
import { PLACEHOLDER_TEXT } from '../../../src/domain/naming.ts';
import { createRepo, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { EVERYTHING, openToolbox } from './harness.ts';

const TOKEN = 'tok-9f8e7d6c5b4a';

const repo = createRepo(scratch());
repo.commit('Start', { 'config.js': `key = '${TOKEN}';\n`, '.env': 'HIDDEN=1\n' });
const project = { setup: 'echo ready > installed' };
const box = await openToolbox(repo, { env: { SHOP_TOKEN: TOKEN }, project, sandbox: 'required' });

describe('grants', () => {
  test('lists our tools in a fixed order, without instruments that the project lacks', async () => {
    const grant = { ...EVERYTHING, tools: [...EVERYTHING.tools, 'teleport'].reverse() };
    const { tools, warnings } = await box.toolbox.list(grant, box.context.project);
    expect(tools.map(({ name }) => name)).toEqual([...READ_TOOLS, ...WORKSPACE_TOOLS]);
    expect(tools.filter(({ readOnly }) => !readOnly).map(({ name }) => name)).toEqual([...WORKSPACE_TOOLS]);
    expect(warnings).toEqual([expect.stringContaining('"teleport"')]);
  });

  test('refuses a tool that was not granted, and names those that were', async () => {
    const call = { id: '1', name: 'write_file', input: { path: 'a', content: '' } };
    expect(await box.toolbox.call({ tools: ['search'], mcpServers: {} }, call, box.context)).toEqual({
      text: 'You have no tool named "write_file". Use one of these: search, read_artifact.',
      isError: true,
    });
  });

  test('explains bad arguments, and takes null for left out', async () => {
    expect(await box.refused('read_file', { file_path: 'a' })).toContain('takes: path, start_line, end_line');
    expect(await box.refused('read_file', '{"path":')).toContain('not valid JSON');
    expect(await box.ok('list_files', { path: null, glob: '*.js' })).toBe('config.js');
  });

  test('calls side by side each keep their own context', async () => {
    const wikis = ['one', 'two'].map((text) => ({ text, wikiDir: scratch() }));
    for (const { text, wikiDir } of wikis) writeFiles(wikiDir, { 'page.md': text });
    const results = await Promise.all(
      wikis.map(({ wikiDir }) => box.call('read_wiki', { page: 'page' }, { wikiDir: () => wikiDir })),
    );
    expect(results.map(({ text }) => text)).toEqual(['one', 'two']);
  });
});

describe('output', () => {
  test('a secret reaches neither the model nor an artifact, and is not overwritten by its marker', async () => {
    expect(await box.ok('read_file', { path: 'config.js' })).toBe("1\tkey = '[redacted]';");
    const text = await box.ok('run_command', { command: 'seq 5000; cat config.js; seq 5000' });
    const next = JSON.parse(/read_artifact with (\{.*\})/.exec(text)[1]);
    expect(await box.ok('read_artifact', { ...next, offset: 20_000 })).toContain('[redacted]');
    expect(box.saved.join()).not.toContain(TOKEN);
    expect(await box.refused('write_file', { path: 'config.js', content: '[redacted]' })).toContain('edit_file');
    expect(await box.refused('read_artifact', { id: 'a99' })).toContain('no artifact');
  });

  test('following the notes gives back the whole text, in results that fit', async () => {
    const piece = fc.tuple(fc.constantFrom('x', '😀', 'line\n'), fc.integer({ min: 12_001, max: 20_000 }));
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { minLength: 1, maxLength: 3 }), async (pieces) => {
        const text = pieces.map(([unit, count]) => unit.repeat(count)).join('');
        let result = await bound(text, { save: async () => 'id' });
        let whole = '';
        for (;;) {
          expect(result.length <= MAX_TOOL_RESULT_CHARACTERS && result.isWellFormed()).toBe(true);
          whole += result.slice(0, result.indexOf('\n['));
          const offset = /"offset":(\d+)/.exec(result)?.[1];
          if (!offset) break;
          result = pageOf(text, 'id', Number(offset));
        }
        expect(whole === text).toBe(true);
      }),
    );
  });
});

test('read_wiki lists and reads pages, and nothing else', async () => {
  writeFiles(box.context.wikiDir(), {
    'incidents/a.md': '# A',
    'incidents/now.md': PLACEHOLDER_TEXT,
    '.env.md': 'HIDDEN',
  });
  expect(await box.ok('read_wiki', {})).toBe('incidents/a.md');
  expect(await box.ok('read_wiki', { page: 'incidents/a.md' })).toBe('# A');
  expect(await box.refused('read_wiki', { page: '../x' })).toContain('outside');
  expect(await box.refused('read_wiki', { page: 'b' })).toContain('no page');
});

describe('run_command', () => {
  test('runs after set-up, out of reach of .env, and reports a failing exit as an answer', async () => {
    const text = await box.ok('run_command', { command: 'cat installed .env; exit 3' });
    expect(text).toMatch(/^Exit code 3\.\nready/);
    expect(text).not.toContain('HIDDEN');
  });

  test('stops at its time limit', async () => {
    expect(await box.refused('run_command', { command: 'sleep 60', timeout_seconds: 0.2 })).toContain('Stopped after');
  });

  test('throws on an abort', async () => {
    const call = box.call('run_command', { command: 'sleep 60' }, { signal: AbortSignal.timeout(200) });
    await expect(call).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  test('tells of a failed set-up, and runs nothing without a sandbox', async () => {
    const bare = await openToolbox(repo, { project: { setup: 'echo no registry; exit 1' } });
    expect(await bare.refused('run_command', { command: 'true' })).toMatch(/set-up.*no registry.*was not run/s);
  });
});

test('instruments appear as the project configures them, and answer through the gate', async () => {
  const dir = scratch();
  writeFiles(dir, { 'api.log': `2026-03-01T10:00:00Z ERROR bad key ${TOKEN}\n` });
  new Database(join(dir, 'shop.db')).exec(`CREATE TABLE keys (value); INSERT INTO keys VALUES ('${TOKEN}')`);
  const project = {
    app: { start: 'node server.js' },
    logs: { api: { files: [join(dir, '*.log')], description: 'The API servers' }, cdn: { command: ['true'] } },
    databases: { shop: { file: join(dir, 'shop.db') } },
  };
  const { list, ok, refused } = await openToolbox(repo, { env: { SHOP_TOKEN: TOKEN }, project });
  expect((await list()).tools.slice(-3)).toMatchObject([
    { name: 'browse' },
    { name: 'query_logs', description: expect.stringMatching(/- api .*The API servers\n- cdn/) },
    { name: 'query_database', description: expect.stringContaining('- shop (SQLite') },
  ]);
  expect(await ok('query_logs', { source: 'api' })).toContain('1× [error] ERROR bad key [redacted]');
  expect(await refused('query_logs', {})).toContain('api, cdn');
  expect(await refused('query_logs', { source: 'api', since: 'lately' })).toContain('not a time');
  expect(await ok('query_database', { sql: 'SELECT * FROM keys' })).toBe('value\n[redacted]\n[1 row.]');
});

test("browse shows the agent's own edits in a real browser", async () => {
  const app = createRepo(scratch());
  app.commit('Start', {
    'server.cjs': `require('node:http')
      .createServer((_, response) => response.setHeader('content-type', 'text/html').end('<p id=total>NaN</p>'))
      .listen(process.env.PORT);`,
  });
  const { ok, call } = await openToolbox(app, { project: { app: { start: 'node server.cjs' } }, sandbox: 'required' });
  await ok('edit_file', { path: 'server.cjs', old_string: 'NaN', new_string: '12.50' });
  const steps = [
    { action: 'goto', path: '/' },
    { action: 'expect_text', target: '#total', text: '12.50' },
  ];
  expect(await call('browse', { steps })).toEqual({
    text: expect.stringMatching(/^Passed/),
    isError: false,
    images: [expect.stringMatching(/^iVBOR/)],
  });
});
