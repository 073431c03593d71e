import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { afterAll, describe, expect, test } from 'vitest';
import { createCart, edit, finding, soundTeam, TEST, writeTest } from '../support/cart.ts';
import { connect } from '../support/connect.ts';
import { call, startModel } from '../support/model.ts';
import { createWarroom } from '../support/warroom.ts';

const everything = createRequire(import.meta.url).resolve('@modelcontextprotocol/server-everything/dist/index.js');
const model = await startModel();
const config = {
  limits: { modelAttempts: 2, incident: { turns: 12 } },
  mcpServers: { everything: { command: process.execPath, args: [everything] } },
};
const warroom = createWarroom({ env: { ...model.env, SHOP_API_TOKEN: 'hunter2-hunter2' }, config });
const daemon = await warroom.serve();
const temporal = await connect(warroom);
afterAll(() =>
  temporal
    .close()
    .then(() => daemon.stop())
    .then(model.close),
);

let cases = 0;
/** Runs an incident whose backend doctor takes `turns` and has `settings` in its agent file. */
async function withDoctor(turns, { settings = {}, team = {}, files } = {}) {
  const marker = `case ${++cases}.`;
  const asked = model.script(marker, soundTeam({ 'backend-doctor': turns, ...team }));
  const agents = JSON.stringify({ 'backend-doctor': { extends: 'backend-doctor', description: 'Ours.', ...settings } });
  const { dir } = createCart({ regression: false, files });
  const json = await temporal.investigate({
    complaint: `The total is wrong, ${marker}`,
    repo: dir,
    test: TEST,
    agents,
    ship: false,
  });
  const doctor = asked.filter(({ agent }) => agent === 'backend-doctor');
  return { json, asked, doctor, document: readFileSync(json.document, 'utf8') };
}

const giveUp = finding({ evidence: [], reproduction: null, fix_files: [] });
const wander = ({ turn }) => call('search', { pattern: `guess${turn}` });

describe.concurrent('an agent', () => {
  test('hears what is wrong with a submission, and mends it; each request extends the last', async () => {
    const { json, doctor } = await withDoctor([
      [writeTest, edit(), call('run_command', { command: 'node test/quantity.js && echo mended now' })],
      call('submit_finding', { confidence: 'total' }),
      finding({
        evidence: [
          { path: 'cart.js', line: 3, quote: 'sum -= item.price' },
          { tool: 'run_command', quote: 'all is well' },
        ],
      }),
      finding({ reproduction: { command: 'node test/missing.js' } }),
      finding({ evidence: [{ tool: 'run_command', quote: 'mended now' }] }),
    ]);
    expect(doctor[2].last).toMatch(/root_cause: .*\n- confidence: /);
    expect(doctor[3].last).toMatch(/not in cart\.js[\s\S]*no result of run_command/);
    expect(doctor[4].last).toMatch(/reproduction: [\s\S]*missing\.js/);
    expect(json.verdict).toBe('validated');
    for (const [index, { messages }] of doctor.slice(0, -1).entries()) {
      expect(doctor[index + 1].messages.slice(0, messages.length)).toEqual(messages);
    }
  });

  test('that repeats a call is told so, then stopped', async () => {
    const { json, doctor, document } = await withDoctor([call('read_file', { path: 'cart.js' })]);
    expect(doctor.map(({ last }) => last.includes('the same read_file call'))).toEqual([false, false, true, true]);
    expect(json.verdict).toBe('inconclusive');
    expect(document).toContain('the same read_file call 4 times');
  });

  test('near its limit is asked to submit, and stopped at it', async () => {
    const { doctor, document } = await withDoctor(wander, { settings: { maxTurns: 3 } });
    expect(doctor.map(({ last }) => last.includes('Call submit_finding now'))).toEqual([false, false, true]);
    expect(document).toContain("the agent's limit of 3 turns");
  });

  test("cannot outspend the incident's budget", async () => {
    const { json, asked, document } = await withDoctor(wander);
    expect(asked).toHaveLength(12);
    expect(json.verdict).toBe('inconclusive');
    expect(document).toContain("the whole run's limit of 12 turns");
  });

  test("uses a third party's MCP server from the config, and only if it is granted", async () => {
    const echo = call('mcp__everything__echo', { message: 'from afar' });
    const { doctor, asked } = await withDoctor([echo, giveUp], { settings: { mcpServers: ['everything'] } });
    expect(doctor[1].last).toContain('Echo: from afar');
    expect(asked[0].tools).not.toContain(echo.name);
  });

  test("never sees a secret of the worker's or of the repository's", async () => {
    const files = { '.env': 'KEY=from-dot-env\n', 'notes.txt': 'token hunter2-hunter2\n' };
    const pry = ['env; cat .env; git show HEAD:.env', 'cat notes.txt'].map((command) =>
      call('run_command', { command }),
    );
    const { doctor } = await withDoctor([[...pry, call('read_file', { path: '.env' })], giveUp], { files });
    const seen = JSON.stringify(doctor[1].messages);
    expect(seen).toContain('token [redacted]');
    expect(seen).not.toMatch(/hunter2|from-dot-env/);
  });

  test('is read from the repository as well', async () => {
    const files = {
      '.warroom/agents/ours.md':
        '---\nname: backend-doctor\ndescription: Ours.\nextends: backend-doctor\n---\nPrices are in cents.\n',
    };
    const { doctor } = await withDoctor([giveUp], { files });
    expect(doctor[0].messages[0].content).toContain('Prices are in cents.');
  });

  test('waits as long as Retry-After asks', async () => {
    const times = [];
    const { json } = await withDoctor(() =>
      times.push(Date.now()) === 1 ? { status: 429, headers: { 'retry-after': '3' } } : giveUp,
    );
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(3000);
    expect(json.error).toBeNull();
  });

  test('moves to its fallback model when its own keeps failing', async () => {
    const turns = ({ model, turn }) =>
      model === 'scripted' ? { status: 500 } : [[writeTest, edit()], finding()][turn - 1];
    const { json, doctor } = await withDoctor(turns, { settings: { fallbackModel: 'compatible/spare' } });
    expect(doctor.map(({ model }) => model)).toEqual(['scripted', 'scripted', 'spare', 'spare']);
    expect(json.verdict).toBe('validated');
  });

  test('moves to its fallback model at once when its own refuses, and pays for the refusal', async () => {
    const choices = [{ message: { content: null }, finish_reason: 'content_filter' }];
    const refusal = { status: 200, body: { choices, usage: { prompt_tokens: 7, completion_tokens: 0 } } };
    const turns = ({ model }) => (model === 'scripted' ? refusal : giveUp);
    const { json, doctor, asked, document } = await withDoctor(turns, {
      settings: { fallbackModel: 'compatible/spare' },
    });
    expect(doctor.map(({ model }) => model)).toEqual(['scripted', 'spare']);
    expect(json.usage.inputTokens).toBe(1000 * (asked.length - 1) + 7);
    expect(json.usage.unpricedTokens).toBe(json.usage.inputTokens + json.usage.outputTokens);
    expect(document).toContain('tokens, at no known price');
    expect(document).toContain('compatible/scripted refused to answer (content_filter)');
  });

  test('with a wrong key fails at once, names the variable, and still leaves a document', async () => {
    const { json, asked } = await withDoctor([], { team: { classification: [{ status: 401 }] } });
    expect(asked).toHaveLength(1);
    expect(json).toMatchObject({ verdict: 'inconclusive', error: expect.stringMatching(/_API_KEY/) });
  });
});
