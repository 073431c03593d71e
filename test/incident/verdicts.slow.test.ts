import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import {
  classify,
  createCart,
  edit,
  finding,
  REPRO,
  soundTeam,
  synthesis,
  TEST,
  tryTotal,
  verdict,
  writeTest,
} from '../support/cart.ts';
import { connect } from '../support/connect.ts';
import { call, HANG, startModel } from '../support/model.ts';
import { createWarroom } from '../support/warroom.ts';

const model = await startModel();
const warroom = createWarroom({ env: model.env, config: { limits: { historyWaitSeconds: 600 } } });
const daemon = await warroom.serve();
const temporal = await connect(warroom);
afterAll(() =>
  temporal
    .close()
    .then(() => daemon.stop())
    .then(model.close),
);

let cases = 0;
async function investigate(team, { cart = createCart({ regression: false }), ...request } = {}) {
  const marker = `case ${++cases}.`;
  const asked = model.script(marker, soundTeam(team));
  const incident = await temporal.investigate({
    complaint: `The total is wrong, ${marker}`,
    repo: cart.dir,
    test: TEST,
    ...request,
  });
  const of = (agent) => asked.filter((request) => request.agent === agent);
  return { incident, of, cart, document: readFileSync(incident.document, 'utf8') };
}

const reject = verdict({ verdict: 'rejected', objections: ['Coupons are still ignored.'] });

describe.concurrent('with a model', () => {
  test("validated: the doctor's reproduction is bisected, proven, and shipped with the fix", async () => {
    const scratchFile = call('write_file', { path: 'debug.js', content: '' });
    const team = { 'backend-doctor': [[writeTest, edit(), scratchFile], finding()] };
    const { incident, of, cart } = await investigate(team, { cart: createCart() });
    expect(incident).toMatchObject({
      status: 'closed',
      verdict: 'validated',
      confidence: 'high',
      severity: 'p1',
      surface: 'backend',
      retries: 0,
      culprit: cart.culprit,
      doctors: ['regression-doctor', 'backend-doctor'],
      proof: { failsBefore: true, passesAfter: true, newFailures: [], sandboxed: true },
      ship: { outcome: 'shipped', draft: false },
      usage: { inputTokens: 4000, outputTokens: 400 },
    });
    expect(incident.fix.diff.match(/^\+\+\+ .*/gm)).toEqual(['+++ b/cart.js', '+++ b/test/quantity.js']);
    expect(readdirSync(join(warroom.home, 'workspaces'))).not.toContain(incident.id);

    expect(of('synthesis')).toEqual([]);
    expect(of('classification')[0].tools).toEqual(['submit_classification']);
    const [doctor] = of('backend-doctor');
    expect(doctor.orders).toContain(`Its tests run with: ${TEST}`);
    expect(JSON.stringify([doctor.specs, doctor.messages])).not.toMatch(/browser_steps|query_logs|<!--/);

    const [judge] = of('verdict');
    expect(judge.orders).toMatch(/The cited code[^#]*\n2\t {2}let sum = 0;/);
    expect(judge.orders).toContain('+  for (const item of items) sum += item.price * item.quantity;');
    expect(judge.orders).toContain('The reproduction without the fix (exit code 1)');
    expect(judge.tools.filter((tool) => /edit|write|run/.test(tool))).toEqual(['run_side_by_side']);
  });

  test('conditional: nothing ships until a person approves', async () => {
    const conditional = verdict({ verdict: 'conditional', condition: 'Quantities are never fractions.' });
    const { incident, document } = await investigate({ verdict: [conditional] });
    expect(incident).toMatchObject({ status: 'conditional', ship: { outcome: 'skipped' } });
    expect(document).toContain('**Condition:** Quantities are never fractions.');
    expect(incident.nextStep).toContain(`warroom ship ${incident.id} --approve`);
    expect((await warroom.json('ship', incident.id)).ship).toMatchObject({
      outcome: 'declined',
      reason: 'precondition',
    });
    expect((await warroom.json('ship', incident.id, '--approve')).ship.outcome).toBe('shipped');
  });

  test('validated with medium confidence is closed but not shipped', async () => {
    const { incident } = await investigate({ verdict: [verdict({ confidence: 'medium' })] });
    expect(incident).toMatchObject({ status: 'closed', confidence: 'medium', ship: { outcome: 'skipped' } });
  });

  test('a rejection goes back to the doctor twice, and then stays open', async () => {
    const { incident, of, document } = await investigate({ verdict: [reject] });
    expect(incident).toMatchObject({ status: 'open', verdict: 'rejected', retries: 2, ship: { outcome: 'skipped' } });
    const starts = of('backend-doctor').filter(({ turn }) => turn === 1);
    expect(starts.map(({ orders }) => orders.includes('Coupons are still ignored.'))).toEqual([false, true, true]);
    expect(document).toMatch(/## Open questions\n\n- Objection: Coupons are still ignored\./);
  });

  test('a failed proof overrules the validator, and the next pass can mend it', async () => {
    const doctor = ({ run, turn }) =>
      turn === 2 ? finding() : run === 1 ? [writeTest, edit('item.price + 0')] : edit();
    const { incident, of } = await investigate({ 'backend-doctor': doctor });
    expect(incident).toMatchObject({ verdict: 'validated', retries: 1, ship: { outcome: 'shipped' } });
    expect(of('backend-doctor').at(-1).orders).toContain('The harness\'s result is "failed"');
  });

  test("a validator's check that holds binds later fixes, and a flag is answered and cleared", async () => {
    const cart = createCart();
    const partial = 'item.price * Math.min(item.quantity, 4)';
    const flagged = '(() => { try { return item.price * item.quantity; } catch { return 0; } })()';
    const answer = { flag_answers: [{ rule: 'swallows-error', answer: 'An empty slot costs nothing.' }] };
    const rejectFor = (run) => verdict({ verdict: 'rejected', failing_runs: [{ run, objection: 'It is wrong.' }] });
    const clear = (rule) => verdict({ ticket_case: 'variant', clear_flags: [{ rule, reason: 'It is meant.' }] });
    const runs = [
      tryTotal('A total that nobody asked for', '[{ price: 5, quantity: 1 }]', 6),
      tryTotal('Ten of a kind', '[{ price: 5, quantity: 10 }]', 50),
    ];
    const doctor = [
      [[writeTest, edit(partial)], finding()],
      [edit(partial), finding()],
      [edit(flagged), finding(), finding(answer)],
    ];
    const validator = [
      [runs, rejectFor(1), rejectFor(2)],
      [verdict()],
      [clear('unneeded-change'), clear('swallows-error')],
    ];
    let passes = 0;
    const { incident, of, document } = await investigate(
      {
        'backend-doctor': ({ run, turn }) => {
          passes = run;
          return doctor[run - 1][turn - 1];
        },
        // The reversal becomes a rival whenever the search has found it.
        synthesis: () => synthesis(`backend-doctor-${passes}`),
        verdict: ({ run, turn }) => {
          // The default branch moves, so that the shipper proves again.
          if (run === 3 && turn === 1) cart.commit('Say more', { 'README.md': 'A fine cart.\n' });
          return validator[run - 1][turn - 1];
        },
      },
      { cart },
    );
    const request = (agent, run, turn) => of(agent).find((one) => one.run === run && one.turn === turn);

    expect(request('verdict', 1, 1).orders).toContain(`The tests run with \`${TEST}\``);
    expect(request('verdict', 1, 2).last).toContain("== culprit's parent: exit code 0");
    expect(request('verdict', 1, 3).last).toContain('run 1 is set aside. It fails even before the culprit');
    expect(request('backend-doctor', 2, 1).orders).toMatch(/node try\.js.*quantity: 10.*20 == 50/s);
    expect(request('verdict', 2, 1).orders).toContain('The fix fails a check of the validator\'s: "Ten of a kind"');
    expect(request('backend-doctor', 3, 3).last).toContain('flag swallows-error: cart.js:3');
    expect(request('verdict', 3, 1).orders).toContain('An empty slot costs nothing.');
    expect(request('verdict', 3, 2).last).toContain('"unneeded-change" is not possible here');

    const note = { rule: 'swallows-error', level: 'note', detail: expect.stringContaining('It is meant.') };
    expect(incident).toMatchObject({ verdict: 'validated', retries: 2, ticketCase: 'variant' });
    expect(incident).toMatchObject({
      proof: { flags: [note, { rule: 'test-outside-suite' }] },
      ship: { outcome: 'shipped' },
    });
    expect(incident.fix.base).not.toBe(cart.head);
    expect(incident.fix.diff).not.toContain('try.js');
    expect(document).toContain('Checks that stopped an earlier fix: 1 of 1 pass.');
    expect(document).toMatch(/Ten of a kind.*It stopped an earlier fix/);
  });

  test("a model's wrong reproduction can be set aside and written again", async () => {
    const wrongCheck = verdict({ ...reject.args, reproduction_is_wrong: true });
    const { incident, of } = await investigate({
      verdict: ({ run }) => (run > 1 ? verdict() : wrongCheck),
    });
    expect(incident).toMatchObject({ verdict: 'validated', retries: 1, proof: { failsBefore: true } });
    expect(of('backend-doctor').at(-1).orders).not.toContain('## The frozen reproduction');
  });

  test('an unclear complaint starts with the frontend doctor, and a referral happens once', async () => {
    const look = { root_cause: 'The API sends 5.', reproduction: null, fix_files: [], defer_to: 'backend-doctor' };
    const { incident, of } = await investigate({
      classification: [classify({ surface: 'unclear', doctors: [] })],
      'frontend-doctor': [finding(look)],
      'backend-doctor': [[writeTest, edit()], finding({ defer_to: 'frontend-doctor' })],
    });
    expect(incident).toMatchObject({
      verdict: 'validated',
      doctors: expect.arrayContaining(['frontend-doctor', 'backend-doctor']),
    });
    expect(of('backend-doctor')[0].orders).toMatch(/frontend-doctor referred this to you[\s\S]*The API sends 5\./);
    expect(of('frontend-doctor')).toHaveLength(1);
  });

  test("a doctor's time-out is inconclusive, not a rejection", async () => {
    const agents = JSON.stringify({
      'backend-doctor': { extends: 'backend-doctor', description: 'Hurried.', maxMinutes: 0.03 },
    });
    const { incident, document } = await investigate({ 'backend-doctor': [HANG] }, { agents });
    expect(incident).toMatchObject({ status: 'open', verdict: 'inconclusive', confidence: null, error: null });
    expect(document).toContain('limit of 0.03 minutes');
  });

  test('a guess with no evidence is inconclusive, and its hypotheses are kept', async () => {
    const guess = { evidence: [], reproduction: null, fix_files: [], other_hypotheses: ['A stale cache.'] };
    const { incident, of, document } = await investigate({ 'backend-doctor': [finding(guess)] });
    expect(incident.verdict).toBe('inconclusive');
    expect(of('synthesis')).toEqual([]);
    expect(document).toContain('A stale cache.');
  });

  test('a validator that never submits leaves even a proven fix unjudged', async () => {
    const { incident } = await investigate({ verdict: [[]] });
    expect(incident).toMatchObject({
      verdict: 'inconclusive',
      proof: { passesAfter: true },
      ship: { outcome: 'skipped' },
    });
  });

  test('a fix with no reproduction ships as a draft marked unproven', async () => {
    const { incident } = await investigate({ 'backend-doctor': [edit(), finding({ reproduction: null })] });
    expect(incident).toMatchObject({ proof: { outcome: 'unproven' }, ship: { outcome: 'shipped', draft: true } });
    expect(readFileSync(new URL(incident.ship.url), 'utf8')).toMatch(/unproven/i);
  });

  test('the doctors get the culprit as evidence, and the coordinator may choose its revert', async () => {
    const doctor = [[writeTest, edit('item.quantity * item.price')], finding()];
    const team = { 'backend-doctor': doctor, synthesis: [synthesis('regression-doctor-1')] };
    const { incident, of, cart } = await investigate(team, { cart: createCart(), repro: REPRO });
    expect(of('backend-doctor')[0].orders).toContain(cart.culprit);
    expect(incident.verdict).toBe('validated');
    expect(incident.fix.diff).not.toContain('quantity.js');
  });

  test.each([
    ['classification', { status: 401 }],
    ['backend-doctor', []],
    ['synthesis', { status: 401 }],
  ])('a model that gives out from the %s on leaves the culprit and a proven reversal', async (first, reply) => {
    const agents = ['classification', 'backend-doctor', 'synthesis', 'verdict'];
    const team = Object.fromEntries(agents.slice(agents.indexOf(first)).map((agent) => [agent, [reply]]));
    team['backend-doctor'] ??= [edit('item.quantity * item.price'), finding({ reproduction: null })];
    const { incident, cart, document } = await investigate(team, { cart: createCart(), repro: REPRO });
    expect(incident).toMatchObject({
      verdict: 'conditional',
      culprit: cart.culprit,
      proof: { outcome: 'proven' },
      ship: { outcome: 'skipped' },
      error: null,
    });
    expect(incident.fix.diff).toContain('sum += item.price * item.quantity');
    expect(document).toContain('No model judged this reversal');
  });

  test('a doctor starts from a reversal that breaks tests, and hears at work how long the tests take', async () => {
    const cart = createCart();
    cart.commit('Count a line once', {
      'test/cart.js': "require('assert').equal(require('../cart.js').total([{ price: 5 }]), 5);",
    });
    const read = (turn) => call('run_command', { command: `cat cart.js; sleep 1 # ${turn}` });
    const mend = [edit('item.price * (item.quantity ?? 1)'), finding({ reproduction: null })];
    const doctor = ({ turn, messages }) =>
      turn > 1 && JSON.stringify(messages).includes('whole test command takes') ? mend : read(turn);
    const { incident, of } = await investigate(
      { 'backend-doctor': doctor },
      { cart, repro: REPRO, test: `sleep 1; ${TEST}` },
    );
    const [first, second] = of('backend-doctor');
    expect(first.orders).toMatch(/The reversal breaks 1 test[\s\S]*already applied in your workspace/);
    expect(second.messages.find(({ role }) => role === 'tool').content).toContain('item.price * item.quantity');
    expect(JSON.stringify(second.messages).match(/What the history shows/g)).toHaveLength(1);
    expect([incident.verdict, of('synthesis')]).toEqual(['validated', []]);
  });

  test('a reproduction that passes stops the run before any doctor is paid for', async () => {
    const { incident, of } = await investigate({}, { repro: TEST });
    expect(incident).toMatchObject({ verdict: 'inconclusive', regression: { outcome: 'does-not-reproduce' } });
    expect(of('backend-doctor')).toEqual([]);
  });
});
