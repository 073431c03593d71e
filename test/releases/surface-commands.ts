import { edit, soundTeam, verdict } from '../support/cart.ts';
import { call } from '../support/model.ts';
import { reviewTeam } from '../support/review.ts';
import { createWarroom } from '../support/warroom.ts';
import { keysOfSchema, keysOfValue, under } from './surface-keys.ts';

function scriptAgents(model) {
  const discernment = [call('submit_discernment', { tickets: [{ id: 'WR-2', fit: 'suits', reason: 'A symptom.' }] })];
  model.script('Two teas cost one', { ...soundTeam(), discernment });
  const conditional = verdict({ verdict: 'conditional', condition: 'Quantities are whole.' });
  model.script('The doubtful totals', soundTeam({ verdict: [conditional] }));
  model.script('House rules', {
    ...reviewTeam(),
    answer: [call('submit_answer', { answer: 'Line 3.' })],
    fixes: [[edit(), call('submit_fixes', { resolutions: [{ number: 1, outcome: 'fixed', note: 'Done.' }] })]],
    fix_verdict: [call('submit_fix_verdict', { reasoning: 'It multiplies.', objections: [] })],
  });
}

/** Runs every command that has `--json` on the released data folder, and lists the keys that each prints. */
export async function commandOutputs(warroom, model, mailboxId) {
  scriptAgents(model);
  const entries = [];
  async function run(command, args = [], site = warroom) {
    // `check` may exit 1 on a machine that lacks something, and prints the same keys.
    const { json, stderr } = await site.run(...command.split(' '), ...args, '--json');
    if (!json) throw new Error(`warroom ${command} printed no JSON:\n${stderr}`);
    entries.push(...under(`json warroom ${command}`, keysOfValue(json)));
    return json;
  }

  async function incidents() {
    await run('incidents cancel', ['interrupted']);
    await run('incidents note', ['awaiting', 'It began on Tuesday.']);
    await run('incidents approve', ['awaiting', '--reason', 'They are whole.']);
    await run('ship', ['awaiting']);
    await run('verify', ['awaiting']);
    await run('incidents show', ['awaiting']);
    const { id } = await run('investigate', ['The doubtful totals']);
    await run('incidents reject', [id, '--reason', 'They are not whole.']);
    await run('incidents retry', [id]);
    await run('incidents list');
  }

  async function tickets() {
    const { id } = await run('tickets create', ['Two teas cost one', '--body', 'The cart gives 5, not 10.']);
    await run('tickets label', [id, 'cart']);
    await run('tickets comment', [id, 'Only with a coupon.']);
    await run('tickets close', [id]);
    await run('tickets reopen', [id]);
    await run('tickets show', ['WR-1']);
    await run('tickets list', ['--all']);
  }

  async function reviews() {
    const { target } = await run('reviews show', ['simplify']);
    await Promise.all([run('reviews list'), run('prove', [target.head])]);
    await run('review --resume', ['simplify', 'Why is it wrong?']);
    await run('reviews fix', ['simplify']);
    const { id } = await run('review', [target.head, '--reviewers', 'correctness', '--no-checks']);
    await run('reviews dismiss', [id, '1', '--reason', 'It is meant.']);
    const [[ruling]] = await Promise.all([run('reviews rulings list'), run('reviews stats')]);
    await run('reviews rulings remove', [ruling.id]);
  }

  async function chat() {
    for (const list of ['accounts', 'mailboxes', 'connections', 'health', 'tail']) await run(`chat ${list}`);
    await run('chat unpause', [mailboxId]);
    await run('chat rotate', [mailboxId]);
  }

  async function setUp() {
    const fresh = createWarroom();
    await run('init', ['--repo', warroom.remote], fresh);
    const { id } = await run('chat bootstrap', [], fresh);
    await run('chat rotate', [id], fresh);
    await run('chat archive', [id], fresh);
    await run('tokens create', ['ann'], fresh);
    await run('tokens list', [], fresh);
    await run('tokens revoke', ['ann'], fresh);
    await run('locate', ['The total in cart.js is wrong']);
    // It prints its keys even where no commit makes a case.
    await run('eval', ['--list', '--repo', warroom.remote, '--commit', 'HEAD'], fresh);
    await run('check', [], fresh);
    entries.push(...under('config', keysOfSchema(await fresh.json('init', '--schema'))));
  }

  await Promise.all([incidents(), tickets(), reviews(), chat(), setUp()]);
  await run('sweep');
  return entries;
}
