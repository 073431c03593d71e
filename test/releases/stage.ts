import { join } from 'node:path';
import { isPortFree } from '../../src/daemon/ports.ts';
import { readRecord } from '../../src/daemon/temporal/server-record.ts';
import { apiAt } from '../support/backend.ts';
import { classify, createCart, edit, finding, REPRO, soundTeam, TEST, verdict, writeTest } from '../support/cart.ts';
import { connect } from '../support/connect.ts';
import { gatewayAt, messageOf, openMailbox, startReceiver } from '../support/gateway.ts';
import { call, HANG } from '../support/model.ts';
import { gitIn } from '../support/repo.ts';
import { cartBug, reviewOf, reviewTeam } from '../support/review.ts';
import { until } from '../support/warroom.ts';
import { createSite, interruptedTeam, REMOTE, TOKEN } from './world.ts';

/** Nothing may fall due or expire, however many years later the data folder is opened. */
const CONFIG = {
  projects: { shop: { repo: REMOTE, test: TEST } },
  approval: { hours: 100 * 365 * 24 },
  sweep: { cron: '0 0 6 1 1 * 2099' },
  dailyReview: { enabled: false },
  retention: { transcriptDays: 'forever' },
  limits: { concurrentIncidents: 1 },
  chat: { allowPrivate: ['127.0.0.1'], pauseAfter: 2 },
};

const REVIEWERS = {
  ...reviewTeam({ 'correctness-reviewer': [reviewOf([cartBug({ reproduction: { command: REPRO } })])] }),
  answer: [call('submit_answer', { answer: 'Because of line 3.' })],
  fixes: [[edit(), call('submit_fixes', { resolutions: [{ number: 1, outcome: 'fixed', note: 'Multiplied.' }] })]],
  fix_verdict: [call('submit_fix_verdict', { reasoning: 'I read it.', objections: [] })],
};

/** A daemon, and the runs that take its workflows down their paths. */
export async function openStage(model, databaseUrl = undefined) {
  const cart = createCart({ files: { 'AGENTS.md': 'House rules\n' } });
  const warroom = createSite(model, { config: CONFIG, databaseUrl });
  gitIn(warroom.cwd, 'clone', '-q', '--bare', cart.bare, warroom.remote);
  const receiver = await startReceiver();
  const { apiKey } = await warroom.json('chat', 'bootstrap');
  const stage = { warroom, doEverydayWork, leaveWorkUnderWay, whileKilled, takeUnusualPaths, close };
  await open();

  async function open() {
    stage.daemon = await warroom.serve();
    stage.temporal = await connect(warroom);
    stage.api = apiAt(stage.daemon.url, TOKEN);
  }

  async function close() {
    await stage.temporal.close();
    await Promise.all([stage.daemon.stop(), receiver.close()]);
  }

  const handleOf = (workflowId) => stage.temporal.client.workflow.getHandle(workflowId);
  const start = (type, workflowId, input) =>
    stage.temporal.client.workflow.start(type, { workflowId, taskQueue: 'warroom', args: [input] });
  const run = async (...request) => (await start(...request)).result();

  async function startIncident(id, team, extra = {}) {
    const complaint = `The ${id} totals`;
    const asked = model.script(complaint, team);
    return { asked, handle: await start('incident', `incident-${id}`, { id, complaint, ...extra }) };
  }
  const investigate = async (...request) => (await startIncident(...request)).handle.result();

  async function sweepATicket() {
    const discernment = ({ orders }) =>
      call('submit_discernment', {
        tickets: [{ id: /[A-Z]+-\d+/.exec(orders)[0], fit: 'suits', reason: 'It names a symptom.' }],
      });
    model.script('Three teas cost one', { ...soundTeam(), discernment });
    await stage.api('POST', '/tickets', { title: 'Three teas cost one', body: 'The cart gives 5, not 15.' });
    const { taken } = await run('sweep', 'sweep', { scheduled: true });
    const { ship } = await stage.temporal.show(taken[0].incident);
    return handleOf(`follow-shop-${ship.branch}`);
  }

  async function pauseAMailbox() {
    const api = gatewayAt(stage.daemon.url, apiKey);
    const mailbox = await openMailbox(api, receiver, { templates: { notification: '{{text}}' } });
    receiver.answer = () => ({ status: 500 });
    const inbound = gatewayAt(stage.daemon.url, mailbox.connection.inboundToken);
    for (const text of ['first', 'second']) await inbound.ok('POST', '/inbound', messageOf(text, text));
    await until(async () => (await api.ok('GET', `/mailboxes/${mailbox.id}`)).pausedAt);
    return { apiKey, mailboxId: mailbox.id, webhookSecret: mailbox.webhookSecret };
  }

  /** Returns the keys of a mailbox that holds two messages. */
  async function doEverydayWork() {
    stage.follower = await sweepATicket();
    model.script('House rules', REVIEWERS);
    await run('review', 'review', { id: 'simplify', targets: [cart.culprit], reviewers: ['correctness', 'security'] });
    await run('reviewQuestion', 'question', { id: 'why-so', reviewId: 'simplify', text: 'Why is it wrong?' });
    await run('reviewFix', 'fix', { id: 'mend', reviewId: 'simplify', numbers: [1] });
    return pauseAMailbox();
  }

  /** A fix that awaits approval, and a doctor in the middle of a model call. */
  async function leaveWorkUnderWay() {
    const conditional = verdict({ verdict: 'conditional', condition: 'Quantities are whole.' });
    await investigate('awaiting', soundTeam({ verdict: [conditional] }));
    const { asked } = await startIncident('interrupted', interruptedTeam(HANG));
    await until(() => asked.some(({ turn }) => turn === 2));
  }

  async function whileKilled(act) {
    await stage.temporal.close();
    await stage.daemon.stop('SIGKILL');
    const { port } = await readRecord(join(warroom.home, 'temporal'));
    await until(() => isPortFree(port));
    const result = act();
    model.script('The interrupted totals', interruptedTeam());
    await open();
    return result;
  }

  async function retryAfterAReferral() {
    const team = soundTeam({
      classification: [classify({ surface: 'frontend', doctors: ['frontend-doctor'] })],
      'frontend-doctor': [finding({ reproduction: null, fix_files: [], defer_to: 'backend-doctor' })],
      'backend-doctor': [[writeTest, edit()], finding()],
      verdict: ({ run }) => verdict(run === 1 ? { verdict: 'rejected', objections: ['Show more.'] } : {}),
    });
    await investigate('retried', team, { ship: false });
    await run('ship', 'ship-retried', { incidentId: 'retried' });
  }

  /** One incident waits for the only slot. Then one is cancelled, and the other terminated. */
  async function stopTwoIncidents() {
    const stuck = soundTeam({ 'backend-doctor': [HANG] });
    const cancelled = await startIncident('cancelled', stuck);
    await until(() => cancelled.asked.length === 2);
    const terminated = await startIncident('terminated', stuck);
    await until(async () => (await stage.temporal.store.queue.waiting()).length === 1);
    await cancelled.handle.signal('note', 'It began on Tuesday.');
    await cancelled.handle.cancel();
    await until(() => terminated.asked.length === 2);
    await terminated.handle.terminate();
    await run('windUp', 'wind-up-terminated', { incidentId: 'terminated' });
  }

  async function mergeTheFix() {
    const follower = handleOf(stage.follower.workflowId);
    const { incidents } = (await stage.api('GET', '/incidents')).body;
    const { ship } = await stage.temporal.show(incidents.at(-1).id);
    gitIn(warroom.remote, 'fetch', '-q', ship.fetchCommand.split(' ')[2], `${ship.branch}:main`);
    await follower.signal('look');
    await follower.result();
  }

  async function takeUnusualPaths({ mailboxId }) {
    await handleOf('incident-interrupted').result();
    await handleOf('approval-awaiting').signal('approve');
    await handleOf('approval-awaiting').result();
    await retryAfterAReferral();
    await stopTwoIncidents();
    await run('incident', 'refused', {}).catch(() => {});
    await run('review', 'daily', { daily: true, scheduled: true });
    await run('chatReview', 'chat-review', { id: 'asked', project: 'shop', target: cart.culprit });
    receiver.answer = () => null;
    await warroom.json('chat', 'unpause', mailboxId);
    await until(() => receiver.taken.length === 2);
    await mergeTheFix();
  }

  return stage;
}
