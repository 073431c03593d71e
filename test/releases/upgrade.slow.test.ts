import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { apiAt } from '../support/backend.ts';
import { connect } from '../support/connect.ts';
import { gatewayAt, startReceiver } from '../support/gateway.ts';
import { startModel } from '../support/model.ts';
import { startPostgres } from '../support/postgres.ts';
import { until } from '../support/warroom.ts';
import { restoreDatabase } from './postgres-dump.ts';
import { filesOf, recordedVersions } from './releases.ts';
import { createSite, interruptedTeam, portable, TOKEN } from './world.ts';

async function expectToGoOn({ site, facts }, databaseUrl = undefined) {
  const { chat, answers } = JSON.parse(readFileSync(facts, 'utf8'));
  const [model, receiver] = await Promise.all([startModel(), startReceiver()]);
  const asked = model.script('The interrupted totals', interruptedTeam());
  const warroom = createSite(model, { databaseUrl });
  execFileSync('tar', ['-xzf', site, '--no-same-owner'], { cwd: warroom.cwd });
  const daemon = await warroom.serve();
  const { client, show, close } = await connect(warroom);
  onTestFinished(() => close().then(() => Promise.all([daemon.stop(), model.close(), receiver.close()])));

  // An answer may gain fields, and must keep those that it had.
  const api = apiAt(daemon.url, TOKEN);
  for (const [path, answer] of Object.entries(answers)) {
    expect(portable((await api('GET', path)).body), path).toMatchObject(answer);
  }

  expect((await api('GET', '/incidents?q=INTERRUPTED+totals')).body.incidents).toMatchObject([{ id: 'interrupted' }]);
  expect((await api('GET', '/tickets?state=all&q=wr-1')).body.tickets).toMatchObject([{ id: 'WR-1' }]);
  const { culprit } = await show('awaiting');
  expect((await api('GET', `/wiki?q=${culprit.slice(0, 7)}`)).body.pages).not.toEqual([]);

  // The release stored the calls of this model, whose price is unknown, as costing nothing.
  const { usage } = await show('awaiting');
  const { totals } = (await api('GET', '/agents/backend-doctor')).body;
  for (const { inputTokens, outputTokens, unpricedTokens } of [usage, totals]) {
    expect(unpricedTokens).toBe(inputTokens + outputTokens);
    expect(unpricedTokens).toBeGreaterThan(0);
  }

  const gateway = gatewayAt(daemon.url, chat.apiKey);
  receiver.secret = chat.webhookSecret;
  await gateway.ok('PATCH', `/mailboxes/${chat.mailboxId}`, { webhookUrl: receiver.url });
  await gateway.ok('POST', `/mailboxes/${chat.mailboxId}/unpause`);
  await until(() => receiver.taken.length === 2);
  expect(receiver.taken.map(({ data }) => data.text)).toEqual(['first', 'second']);

  const approval = client.workflow.getHandle('approval-awaiting');
  await approval.signal('approve');
  await Promise.all([approval.result(), client.workflow.getHandle('incident-interrupted').result()]);
  for (const id of ['awaiting', 'interrupted']) expect((await show(id)).ship.outcome).toBe('shipped');
  expect(asked.map(({ agent, turn }) => `${agent} ${turn}`)).toEqual(['backend-doctor 2', 'synthesis 1', 'verdict 1']);
  expect((await warroom.run('verify', 'awaiting')).code).toBe(0);
}

test.each(recordedVersions())('the data folder of %s opens whole, and its runs go on', async (version) => {
  await expectToGoOn(filesOf(version));
});

test.each(recordedVersions())('the PostgreSQL database of %s opens whole, and its runs go on', async (version) => {
  const files = filesOf(version).postgres;
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const url = await postgres.database();
  await restoreDatabase(url, gunzipSync(readFileSync(files.dump)).toString());
  await expectToGoOn(files, url);
});
