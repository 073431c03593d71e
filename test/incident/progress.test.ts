import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { labelStep } from '../../activities/step-label.ts';
import { breakingSilence } from '../../src/cli/break-silence.ts';
import { withRunProgress } from '../../src/services/progress.ts';
import { openStore } from '../../src/store/store.ts';
import { latestNews } from '../../src/web/timeline/latest-news.ts';
import { during, Status, setPhase, withProgress } from '../../src/workspace/progress.ts';
import { showingCommands } from '../../src/workspace/sandbox/showing-commands.ts';
import { scratch } from '../support/scratch.ts';

const SECRET = 'correct-horse-battery-staple';
const redact = (text) => text.replaceAll(SECRET, '[secret]');
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const label = async () => ({ runId: 'run', actor: 'doctor', title: 'Searching' });
const store = await openStore({ file: join(scratch(), 'warroom.db') });

beforeEach(() => vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date'] }));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test('a long step is heard every few seconds by a follower, and leaves one row', async () => {
  const sandbox = showingCommands({ run: () => wait(40_000) });
  const step = withRunProgress({ store, redact, log: console }, label, async () => {
    await wait(5000);
    await sandbox.run({ command: { line: '. wrapper; npm ci', shown: 'npm ci' }, allowHosts: [] });
    setPhase('Bisecting: 1 trial done');
    await sandbox.run({ command: { line: `KEY=${SECRET}\nnpm test` }, allowHosts: null });
  });
  const heard = [];
  for (let second = 0; second < 86; second++) {
    await vi.advanceTimersByTimeAsync(1000);
    heard.push(...(await store.events.after('run', heard.at(-1)?.seq)));
  }
  await step;
  const times = heard.map(({ at }) => Date.parse(at));
  expect(Math.max(...times.slice(1).map((time, at) => time - times[at]))).toBeLessThan(10_000);
  expect(heard.map(({ text }) => text)).toEqual(
    expect.arrayContaining([
      'Searching (3 s).',
      'Searching (10 s); setting up with `npm ci` for 5 s.',
      'Bisecting: 1 trial done (1 min 20 s); running `KEY=[secret] npm test` for 35 s.',
    ]),
  );
  await vi.advanceTimersByTimeAsync(60_000);
  expect(await store.events.after('run')).toEqual([heard.at(-1)]);
});

test("a quick step stores nothing, and a status replaces only its own actor's", async () => {
  await withRunProgress(
    { store, redact },
    () => expect.unreachable(),
    async () => {},
  );
  await store.events.add('other', { actor: 'a', text: 'detail', level: 'detail' });
  for (const [at, actor] of ['a', 'b', 'a'].entries()) await store.events.setStatus('other', actor, `${at}`);
  expect((await store.events.after('other')).map(({ text }) => text)).toEqual(['detail', '1', '2']);
});

test('no part of a secret is left where a long command is cut', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(130), async (length) => {
      const status = new Status();
      const describe = async () => status.describe(null, redact);
      const text = await withProgress(
        () => {},
        () => during('running', describe, 'x'.repeat(length) + SECRET),
        status,
      );
      expect(text).toMatch(/^Running `[^`]{1,100}` for 0 s\.$/);
      expect(text).not.toContain('xco');
    }),
  ));

test('a command says on stderr what it waits for, and nothing while it is idle', async () => {
  const [stderr, stdout] = [process.stderr, process.stdout].map((stream) =>
    vi.spyOn(stream, 'write').mockReturnValue(true),
  );
  const command = breakingSilence(async () => {
    await during('following the run', () => during('waiting for Temporal', () => wait(25_000)));
    await wait(60_000);
  });
  await vi.advanceTimersByTimeAsync(85_000);
  await command;
  expect(stderr.mock.calls.length).toBeOneOf([2, 3]);
  for (const [line] of stderr.mock.calls) expect(line).toMatch(/^Waiting for Temporal for \d+ s\.\n$/);
  expect(stdout).not.toHaveBeenCalled();
});

test.each([
  ['proveFix', [{ incidentId: 'run', pass: 1 }], { runId: 'run', actor: 'proof' }],
  ['openIncident', [{ complaint: 'text' }, { id: 'run' }], { runId: 'run' }],
  ['openIncident', [{ id: 'given' }, { id: 'run' }], { runId: 'given' }],
  ['hearSecondOpinion', ['run', 'codex'], { runId: 'run' }],
  ['callModel', [{ agentId: 'run-doctor' }], { runId: 'run', actor: 'doctor' }],
  ['endAgent', ['run-doctor', {}], { runId: 'run' }],
  ['someNewStep', ['run'], { runId: 'run', title: 'some new step' }],
])('%s is shown in its run', async (name, args, expected) => {
  const agents = { brief: async () => ({ runId: 'run', definition: { name: 'doctor' } }) };
  expect(await labelStep({ agents }, name, args)).toMatchObject(expected);
});

test('the page says how old its news is once nothing renews it', () => {
  const events = [{ actor: 'queue', text: 'Queued.', at: new Date(0).toISOString() }];
  expect([latestNews(events, 5000), latestNews(events, 65_000)]).toEqual([
    'queue: Queued.',
    'queue: Queued. That was 1 min 5 s ago.',
  ]);
});
