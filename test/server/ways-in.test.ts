import { afterEach, describe, expect, test, vi } from 'vitest';
import { runChatCommand } from '../../src/chat/commands/run-command.ts';
import { createProgram } from '../../src/cli/program.ts';
import { createChatContext } from '../../src/daemon/use-cases.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { openIncident } from '../../src/incident/intake.ts';
import { dashboard } from '../../src/web/dashboard.tsx';
import { startBackend, TOKEN } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { createRepo, writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { seedIncident } from './seed.ts';

// These tests end where a use case hands over to Temporal: they read what it would be given.
const temporal = vi.hoisted(() => ({ starts: [], services: null }));
vi.mock('../../src/daemon/workflows.ts', () => {
  const workflows = {
    async start(type, workflowId, input, signal) {
      temporal.starts.push({ type, input, signal });
      if (type === 'incident') await openIncident(temporal.services, input, { id: input.id, workflowId });
      return 'run';
    },
    status: async () => 'running',
    cancel: async () => true,
  };
  return { createWorkflows: () => workflows, workflowsOver: () => workflows };
});
vi.mock('../../src/daemon/temporal/binary.ts', () => ({ installedTemporalBinary: async () => null }));
vi.mock('../../src/daemon/follow.ts', () => ({
  callPatiently: () => null,
  follow: async () => ({ id: temporal.starts.at(-1).input.id }),
}));

const SECRET = `ghp_${'a1B2'.repeat(9)}`;
const PERSON = 'slack:U1';
afterEach(() => vi.unstubAllEnvs());

/** Each way in takes its own spelling of a request, and gives the refusal, or null if there is none. */
async function waysIn(repo = createCart().dir) {
  const config = { projects: { shop: { repo } }, chat: { allow: [PERSON] } };
  const backend = await startBackend(config, {}, dashboard);
  const { services, url } = backend;
  Object.assign(temporal, { starts: [], services });
  vi.stubEnv('WARROOM_HOME', services.settings.home);
  vi.stubEnv('WARROOM_CONFIG', services.settings.configFile);
  vi.stubEnv('WARROOM_MODEL', 'none');
  const refusal = (error) => (error instanceof UsageError ? error.message : Promise.reject(error));
  const post = (path, body, headers) =>
    fetch(url + path, {
      method: 'POST',
      body,
      redirect: 'manual',
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
    });
  const ways = {
    async cli(args) {
      const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
      const parsing = createProgram(new AbortController().signal).parseAsync(args, { from: 'user' });
      return parsing.then(() => null, refusal).finally(() => spies.map((spy) => spy.mockRestore()));
    },
    api: async ([path, body]) => (await backend.api('POST', path, body)).body.error ?? null,
    async dashboard([path, fields]) {
      const response = await post(path, new URLSearchParams(fields));
      return response.status === 303 ? null : response.text();
    },
    async mcp([name, input]) {
      const call = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name, arguments: input } };
      const headers = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' };
      const { result } = await (await post('/mcp', JSON.stringify(call), headers)).json();
      return result.isError ? result.content[0].text : null;
    },
    chat(text) {
      const message = { id: '1', text, addressed: true, sender: { id: 'U1', name: 'Ann' } };
      const received = { id: 'm1', message, person: PERSON, place: { chat: 'slack:C1' }, since: '' };
      return runChatCommand(createChatContext(services, { current: null }), received).then(() => null, refusal);
    },
  };
  return { ...backend, ask: (way, spellings) => ways[way](spellings[way]) };
}

const start = (request) => ({
  cli: ['investigate', request.complaint, ...(request.repro ? ['--repro', request.repro] : [])],
  api: ['/incidents', request],
  dashboard: ['/incidents', request],
  mcp: ['start_incident', request],
  chat: `investigate ${request.complaint}`,
});
const note = (id, text) => ({
  cli: ['incidents', 'note', id, text],
  api: [`/incidents/${id}/notes`, { text }],
  dashboard: [`/incidents/${id}/notes`, { text }],
  mcp: ['add_note', { id, text }],
  chat: `note ${id} ${text}`,
});
const reject = (id, reason) => ({
  cli: ['incidents', 'reject', id, '--reason', reason],
  api: [`/incidents/${id}/reject`, { reason }],
  dashboard: [`/incidents/${id}/reject`, { reason }],
  chat: `reject ${id} ${reason}`,
});
const create = (title, body, label = 'cart') => ({
  cli: ['tickets', 'create', title, '--body', body, '--label', label],
  api: ['/tickets', { title, body, labels: [label] }],
  dashboard: ['/tickets', { title, body, labels: label }],
  mcp: ['create_ticket', { title, body, labels: [label] }],
});
const label = (id, name) => ({
  cli: ['tickets', 'label', id, name],
  api: [`/tickets/${id}/labels`, { add: [name] }],
  dashboard: [`/tickets/${id}/labels`, { add: name }],
  mcp: ['label_ticket', { id, add: [name] }],
});

describe.each(['cli', 'api', 'dashboard', 'mcp', 'chat'])('by %s', (way) => {
  test('a secret in a complaint or a note reaches neither Temporal nor the store', async () => {
    const { ask, services } = await waysIn();
    expect(await ask(way, start({ complaint: `Login fails with ${SECRET}` }))).toBeNull();
    const [{ input }] = temporal.starts;
    expect(await ask(way, note(input.id, `Try ${SECRET}`))).toBeNull();
    const notes = [...(await services.store.records.all(input.id, 'note')).values()];
    expect([input.complaint, notes[0].text]).toEqual(
      [`Login fails with ${SECRET}`, `Try ${SECRET}`].map(services.redact),
    );
    expect(JSON.stringify([input, notes])).not.toContain(SECRET);
  });
});

describe.each(['cli', 'api', 'dashboard', 'chat'])('by %s', (way) => {
  test('a fix can be rejected, with a redacted reason, until its push begins', async () => {
    const backend = await waysIn();
    const id = await seedIncident(backend, { id: '3f9a2c1b', verdict: 'validated' });
    expect(await backend.ask(way, reject(id, `It leaks ${SECRET}`))).toBeNull();
    const reason = backend.services.redact(`It leaks ${SECRET}`);
    expect(temporal.starts.at(-1)).toMatchObject({ type: 'approval', signal: { name: 'reject', args: [{ reason }] } });

    await backend.services.store.records.put(id, 'shipping', 'pushing');
    expect(await backend.ask(way, reject(id, 'No'))).toContain('is being pushed already');
  });
});

describe.each(['cli', 'api', 'dashboard', 'mcp'])('by %s', (way) => {
  test('the uncommitted files that a reproduction names are frozen, but no ignored or .env file', async () => {
    const repo = createRepo(scratch());
    repo.commit('Start', { '.gitignore': 'keys.js\n' });
    writeFiles(repo.dir, { 'repro.js': '1\n', 'keys.js': '2\n', '.env.js': '3\n', 'unnamed.js': '4\n' });
    const { ask } = await waysIn(repo.dir);
    expect(await ask(way, start({ complaint: 'Wrong', repro: 'node repro.js keys.js .env.js' }))).toBeNull();
    expect(temporal.starts[0].input.reproFiles).toEqual([{ path: 'repro.js', content: '1\n' }]);
  });

  test('a ticket is redacted, and its title is one short line that loses nothing', async () => {
    const { ask, services } = await waysIn();
    const long = 'word '.repeat(60).trim();
    expect(await ask(way, create(`Key ${SECRET}\nleaks`, `It is ${SECRET}`))).toBeNull();
    expect(await ask(way, create(long, 'More'))).toBeNull();
    const [first, second] = await Promise.all(['WR-1', 'WR-2'].map((id) => services.store.tickets.find(id)));
    expect([first.title, first.body]).toEqual([`Key ${SECRET} leaks`, `It is ${SECRET}`].map(services.redact));
    expect(JSON.stringify(first)).not.toContain(SECRET);
    expect([second.title.length <= 250, second.body]).toEqual([true, `${long}\n\nMore`]);
  });

  test('no label gets a comma, and a closed ticket asks for no run', async () => {
    const { ask, services, actions } = await waysIn();
    await ask(way, create('Broken', 'Badly'));
    // The dashboard's field is a list.
    const refused = way === 'dashboard' ? null : expect.stringContaining('"a,b" cannot be a label');
    expect([await ask(way, label('WR-1', 'a,b')), await ask(way, create('Too', 'Badly', 'a,b'))]).toEqual([
      refused,
      refused,
    ]);
    expect((await services.store.tickets.find('WR-1')).labels).not.toContain('a,b');

    await services.store.tickets.update('WR-1', { status: 'done' });
    const refusal = await ask(way, label('WR-1', 'needs-warroom'));
    const [note] = await services.store.tickets.notes('WR-1');
    // The command says it on stderr.
    if (way !== 'cli') expect(refusal ?? note.text).toContain('is closed: reopen it');
    expect(await actions()).toEqual([]);
  });
});

test.each(['api', 'dashboard', 'mcp'])("by %s, nothing is frozen from the daemon's own folder", async (way) => {
  const cart = createCart();
  writeFiles(cart.dir, { 'repro.js': '1\n' });
  const { ask } = await waysIn(cart.bare);
  const before = process.cwd();
  process.chdir(cart.dir);
  await ask(way, start({ complaint: 'Wrong', repro: 'node repro.js' })).finally(() => process.chdir(before));
  expect(temporal.starts[0].input).toEqual({ id: expect.any(String), complaint: 'Wrong', repro: 'node repro.js' });
});

test('a review that a chat asks for is checked as any other, before its workflow starts', async () => {
  const { ask, services } = await waysIn();
  expect(await ask('chat', { chat: 'review #7' })).toBeNull();
  expect(temporal.starts).toMatchObject([{ type: 'chatReview', input: { project: 'shop', target: '#7' } }]);

  const context = createChatContext(services, { current: null });
  const blank = context.startReview(context, { id: 'asked', project: 'shop', target: ' ' });
  await expect(blank).rejects.toThrow('The value of targets.0 is not valid');
  expect(temporal.starts).toHaveLength(1);
});
