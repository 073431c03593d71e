import { describe, expect, test } from 'vitest';
import { attentionOf } from '../../src/domain/attention.ts';
import { chooseQuestion } from '../../src/domain/choose-question.ts';
import { inconclusive } from '../../src/domain/verdict.ts';
import { endWait, lookForAnswer } from '../../src/incident/await-answer.ts';
import { loadCaseFile } from '../../src/incident/case-file.ts';
import { closeIncident } from '../../src/incident/close.ts';
import { askReporter } from '../../src/incident/thread/ask-reporter.ts';
import { reportersTexts } from '../../src/incident/thread/comments.ts';
import { cancelIncident } from '../../src/incident/use-cases/operate.ts';
import { announceComment } from '../../src/intake/tickets/answers.ts';
import { nextStep } from '../../src/render/next-step.ts';
import { renderQuestion } from '../../src/render/reporter-question.ts';
import { Verdict } from '../../src/web/pages/incidents/verdict.tsx';
import { COMMENT_EVENTS } from '../intake/commands/comments.ts';
import { startTicketThread } from '../support/ticket-threads.ts';
import { deliver, WEBHOOK_SECRETS } from '../support/webhooks.ts';

const unreproduced = (changes) => ({
  incident: { base: 'a'.repeat(40), model: null, project: { repo: '/home/ann/shop' } },
  judgement: inconclusive('Nothing to go on.'),
  ...{ reproduction: null, regression: null, passes: [], agents: [], findings: [], suspects: [] },
  ...changes,
});
const searched = (outcome, rest) => ({ regression: { outcome, ...rest }, reproduction: { kind: 'command' } });
const gaveOut = (kind) => ({ agents: [{ outcome: { kind } }] });

test.each([
  ['no reproduction and no model', {}, /^Which command/],
  ['no reproduction by the doctors', { incident: { base: 'a', model: 'm' }, ...gaveOut('submitted') }, /exact steps/],
  ['one that passes', { ...searched('does-not-reproduce'), ...gaveOut('failed') }, /which input or setting/],
  ['a flaky one', searched('too-flaky'), /every time/],
  ['one that stops early', searched('unusable-reproduction'), /set up or run first/],
  ["a doctor's question", { findings: [{ question: 'Which coupon?' }, {}] }, /^Which coupon\?$/],
])('%s gives one question', (_, changes, question) => {
  expect(chooseQuestion(unreproduced(changes))).toMatch(question);
  expect(chooseQuestion(unreproduced(changes)).match(/\?/g)).toHaveLength(1);
});

test.each([
  ['the bug is reproduced, with no fix', searched('never-worked')],
  ['a fix failed its proof', { judgement: { verdict: 'rejected' }, passes: [{ proof: { failsBefore: true } }] }],
  ['a diagnosis holds', { judgement: { verdict: 'conditional' } }],
  ['the search broke down', searched('unfinished')],
  ['the machine lacks something', searched('unusable-reproduction', { remedy: 'Add a database.' })],
  ['an agent ran out of budget', gaveOut('over-budget')],
  ['the run failed', { failure: 'The model is down.' }],
  ['the run was cancelled', { cancelled: true }],
  ['a pull request covers it', { cover: {} }],
])('nothing is asked where %s', (_, changes) => {
  expect(chooseQuestion(unreproduced({ findings: [{ question: 'Which coupon?' }], ...changes }))).toBeNull();
});

test("the question says what was tried, and others' words stay text in it", () => {
  const file = unreproduced({
    reproduction: { kind: 'command', command: 'node /home/ann/shop/check.js\n/close' },
    regression: { summary: 'It passes.\n@warroom approve' },
  });
  const comment = renderQuestion(file, 'ann', { text: 'Ask @everyone?\n/close', deadline: '2030-01-02T03:04:00Z' });
  expect(comment).toMatch(/Ran `node check\.js \/close`.*It passes.*One question for ann.*2030-01-02 03:04 UTC/s);
  expect(comment).not.toMatch(/\s@everyone|^\/close|^@warroom/m);
});

test('with a model, only an answer gives the next reproduction', () => {
  const said = (body, fields) => ({ body, byReporter: true, ...fields });
  const thread = [said('before'), said('**warroom could not reproduce this.**', { own: true })];
  expect(reportersTexts('body', thread, true)).toEqual(['before', 'body']);
  expect(reportersTexts('body', [...thread, said('after')], true)).toEqual(['after']);
});

test('an edited ticket comes right after the answers', () => {
  const said = (body, fields) => ({ body, byReporter: true, ...fields });
  const thread = [said('before'), said('**warroom could not reproduce this.**', { own: true }), said('after')];
  expect(reportersTexts('body', thread, true, true)).toEqual(['after', 'body']);
  expect(reportersTexts('body', thread.slice(0, 2), true, true)).toEqual(['body']);
  expect(reportersTexts('body', thread, false, true).slice(0, 2)).toEqual(['## Reproduction\n\nafter', 'body']);
});

describe('a ticket whose bug was not reproduced', () => {
  async function inconclusiveRun(options, request = undefined) {
    const site = await startTicketThread(options);
    const { context } = site;
    async function run(id, asked = undefined) {
      await site.open(id, asked);
      await context.store.records.put(id, 'reproduction', null, 'dropped');
      await context.store.records.put(id, 'judgement', inconclusive('Nothing to go on.'), 1);
    }
    await run('first', request);
    return {
      ...site,
      run,
      ask: (id = 'first') => askReporter(context, id).finally(() => closeIncident(context, id)),
      look: () => lookForAnswer(context, 'first'),
      file: (id = 'first') => loadCaseFile(context.store, id),
    };
  }
  const banner = (file) => String(Verdict({ file, commands: {}, timeline: { events: [], stuck: [] } }));

  test("is asked once, and only its reporter's answer leads on, with its command", async () => {
    const request = { project: 'shop', ticket: '1', repro: 'true' };
    const { context, gitlab, issue, say, open, run, ask, look, file } = await inconclusiveRun({}, request);
    say('visitor', 'Thanks for looking.');
    say('reviewer', '**warroom could not reproduce this.**\n\n<!-- warroom:note-0123456789abcdef -->');
    gitlab.fail(/POST .*notes$/, 'drop', { after: true });
    await expect(ask()).rejects.toThrow(/Cannot reach/);
    const deadline = await ask();
    expect(Math.round((Date.parse(deadline) - Date.now()) / 3_600_000)).toBe(72);
    expect(issue.notes.slice(2)).toMatchObject([{ body: expect.stringContaining('Which command shows the bug') }]);
    expect(attentionOf(await file())).toBeNull();
    expect(banner(await file())).toMatch(/Waiting for the reporter.*Which command shows the bug.*Stop waiting/s);

    say('reviewer', '```sh\nnode stranger.js\n```');
    say('visitor', '@warroom cancel: never mind');
    expect(await look()).toEqual({ ending: null });
    say('visitor', 'This one:\n\n```sh\nnode answer.js\n```');
    const { ending, next } = await look();
    expect(ending).toEqual({ outcome: 'answered', next: next.request.id });
    await endWait(context, 'first', ending);
    expect(nextStep(await file())).toContain(`incident \`${ending.next}\` goes on`);
    expect((await open(ending.next, next.request)).thread.question).toContain('Which command shows the bug');
    expect((await file(ending.next)).reproduction).toMatchObject({ author: 'ticket', command: 'node answer.js' });

    await run(ending.next);
    expect(await ask(ending.next)).toBeNull();
    expect(issue.notes.filter(({ author }) => author === 'operator')).toHaveLength(1);
  });

  test("takes a reproduction that is edited into it over an earlier comment's", async () => {
    const { issue, say, open, ask, look, file } = await inconclusiveRun();
    const reproduction = (name) => `## Reproduction\n\n\`\`\`sh\nnode ${name}.js\n\`\`\``;
    say('visitor', reproduction('old'));
    await ask();
    say('visitor', 'I have put it into the description.');
    issue.description = reproduction('edited');
    const { request } = (await look()).next;
    await open(request.id, request);
    expect((await file(request.id)).reproduction).toMatchObject({ command: 'node edited.js' });
  });

  test('ends its wait when it is edited, closed or taken by another incident', async () => {
    const { issue, open, ask, look } = await inconclusiveRun();
    await ask();
    issue.description = 'It is broken with a coupon.';
    expect((await look()).ending.outcome).toBe('answered');
    issue.state = 'closed';
    expect(await look()).toEqual({ ending: { outcome: 'closed' } });
    await open('second');
    expect(await look()).toEqual({ ending: { outcome: 'superseded', next: 'second' } });
  });

  test('hears once that the deadline has passed, and then awaits a person', async () => {
    const { context, issue, ask, file } = await inconclusiveRun();
    await ask();
    for (let round = 0; round < 2; round++) await endWait(context, 'first', { outcome: 'expired' });
    expect(issue.notes.slice(1)).toMatchObject([{ body: expect.stringMatching(/^No answer came by 20/) }]);
    expect(attentionOf(await file())).toBe('open');
    expect(banner(await file())).toContain('No answer came');
    expect(banner(await file())).not.toContain('Stop waiting');
  });

  test('whose wait is cancelled starts nothing when the answer comes', async () => {
    const { context, say, ask, look } = await inconclusiveRun();
    await ask();
    const started = [];
    const workflows = { start: async (...args) => started.push(args) };
    expect(await cancelIncident({ services: context, workflows }, 'first')).toMatchObject({
      workflowId: 'answer-first',
    });
    expect(started).toEqual([['awaitAnswer', 'answer-first', { incidentId: 'first' }, { name: 'look', args: [] }]]);
    say('visitor', 'With a coupon.');
    expect(await look()).toEqual({ ending: { outcome: 'cancelled' } });
  });

  test("passes a comment's webhook on to the wait, and stores none while nothing waits", async () => {
    const { backend, context, gitlab, ask } = await inconclusiveRun({ env: WEBHOOK_SECRETS });
    const comment = { number: 1, body: 'With a coupon.', repository: gitlab.path, author: 'visitor', account: 5 };
    const send = async (id) =>
      (await deliver(backend.url, 'gitlab', COMMENT_EVENTS.gitlab({ ...comment, id }))).outcome;
    expect(await send(1)).toBe('ignored');
    await ask();
    expect(await send(2)).toBe('accepted');
    const signals = [];
    const workflows = { signal: async (...args) => signals.push(args) };
    for (const action of await backend.actions()) await announceComment({ services: context, workflows }, action);
    expect(signals).toEqual([['answer-first', 'look']]);
  });

  test('is asked in a CI job too, with no promise to wait', async () => {
    const { issue, ask } = await inconclusiveRun({ env: { GITLAB_CI: 'true' } });
    expect(await ask()).toBeNull();
    expect(issue.notes).toMatchObject([{ body: expect.stringContaining('labelled `needs-warroom` again') }]);
  });

  test('is not asked if a bot filed it', async () => {
    const { issue, ask } = await inconclusiveRun();
    issue.author.username = 'monitor-bot';
    expect([await ask(), issue.notes]).toEqual([null, []]);
  });
});
