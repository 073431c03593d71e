import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { isPortFree } from '../../src/daemon/ports.ts';
import { createCart, edit, finding, REPRO, soundTeam, TEST, writeTest } from '../support/cart.ts';
import { startGitHub } from '../support/github.ts';
import { HANG, startModel } from '../support/model.ts';
import { createWarroom, until } from '../support/warroom.ts';

const model = await startModel();
afterAll(model.close);

const serverPortOf = ({ home }) => JSON.parse(readFileSync(join(home, 'temporal/server.json'), 'utf8')).port;

/** A doctor who edits, and whose next model call hangs the first time that it is made. */
function hangingOnce(marker) {
  let hung = false;
  const doctor = ({ turn }) => {
    if (turn === 1) return [writeTest, edit()];
    if (hung) return finding();
    hung = true;
    return HANG;
  };
  return { asked: model.script(marker, soundTeam({ 'backend-doctor': doctor })), reached: () => until(() => hung) };
}

const EACH_CALL_ONCE_BUT_THE_CUT_ONE = [
  'classification 1',
  'backend-doctor 1',
  'backend-doctor 2',
  'backend-doctor 2',
  'verdict 1',
];
const callsOf = (asked) => asked.map(({ agent, turn }) => `${agent} ${turn}`);

test('a worker killed mid-investigation ends in one pull request, and buys no finished call again', async () => {
  const cart = createCart({ regression: false });
  const github = await startGitHub({ bare: cart.bare });
  const config = { projects: { shop: { repo: cart.bare, github: 'acme/shop', test: TEST } } };
  const warroom = createWarroom({ env: { ...model.env, ...github.env }, config });
  const { asked, reached } = hangingOnce('Killed');

  const first = warroom.start('investigate', 'Killed totals');
  await reached();
  await first.stop('SIGKILL');
  const daemon = await warroom.serve();
  await until(() => github.pulls.length > 0);
  const [incident, ...others] = await until(async () => {
    const incidents = await warroom.json('incidents', 'list');
    return incidents[0].finishedAt && incidents;
  });

  expect(incident).toMatchObject({ verdict: 'validated', ship: { url: github.pulls[0].url } });
  expect([others.length, github.pulls.length]).toEqual([0, 1]);
  expect(callsOf(asked)).toEqual(EACH_CALL_ONCE_BUT_THE_CUT_ONE);
  expect(readdirSync(join(warroom.home, 'workspaces'))).toEqual([]);
  expect((await daemon.stop()).code).toBe(0);
  await github.close();
});

test('Ctrl-C stops the server too, and the same command takes the run up again', async () => {
  const warroom = createWarroom({ env: model.env });
  const { asked, reached } = hangingOnce('Interrupted');
  const command = ['investigate', 'Interrupted totals', '--repo', createCart({ regression: false }).dir];

  const first = warroom.start(...command);
  await reached();
  expect(await first.stop('SIGINT')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('goes on when warroom next starts'),
  });
  expect(await isPortFree(serverPortOf(warroom))).toBe(true);

  expect((await warroom.json(...command)).verdict).toBe('validated');
  expect(callsOf(asked)).toEqual(EACH_CALL_ONCE_BUT_THE_CUT_ONE);
});

test('two commands at once share a new data folder, whichever ends first', async () => {
  const warroom = createWarroom();
  const cart = createCart();
  const [quick, slow] = await Promise.all([
    warroom.json('investigate', 'The total is wrong', '--repo', cart.dir),
    warroom.json('investigate', 'The total is wrong', '--repo', cart.dir, '--repro', REPRO),
  ]);
  expect([quick.verdict, slow.verdict]).toEqual(['inconclusive', 'validated']);
  expect(quick.document).not.toBe(slow.document);
  expect(await isPortFree(serverPortOf(warroom))).toBe(true);
});
