import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { connect } from '../support/connect.ts';
import { gatewayAt, messageOf, openMailbox, startReceiver } from '../support/gateway.ts';
import { HANG, startModel } from '../support/model.ts';
import { until } from '../support/warroom.ts';
import { filesOf } from './releases.ts';
import { commandOutputs } from './surface-commands.ts';
import { declaredEntries } from './surface-declared.ts';
import { keysOfValue, under } from './surface-keys.ts';
import { dashboardEntries, handlerEntries, httpEntries, mcpEntries } from './surface-served.ts';
import { createSite, interruptedTeam } from './world.ts';

/** Some keys show only with data. Every release is read with the same data, so that its keys compare. */
const DATA = filesOf('0.1.0');

const fileOf = (version) => join(filesOf(version).dir, 'surface.json');

/** Sends a message through the gateway, which also brings the chat metrics into being. */
async function webhookEntries(url, gateway, receiver) {
  const { connection } = await openMailbox(gateway, receiver);
  await gatewayAt(url, connection.inboundToken).ok('POST', '/inbound', messageOf('m1', 'Hello'));
  const { id: _header, ...body } = await until(() => receiver.taken[0]);
  return under(`webhook ${body.type}`, keysOfValue(body));
}

/** Every name that a user's program may rely on, as sorted lines that each begin with their kind. Call it in a test. */
export async function readSurface() {
  const { apiKey, mailboxId } = JSON.parse(readFileSync(DATA.facts, 'utf8')).chat;
  const [model, receiver] = await Promise.all([startModel(), startReceiver()]);
  model.script('The interrupted totals', interruptedTeam(HANG));
  const warroom = createSite(model);
  execFileSync('tar', ['-xzf', DATA.site, '--no-same-owner'], { cwd: warroom.cwd });
  const [daemon, declared] = await Promise.all([warroom.serve(), declaredEntries()]);
  const { client, close } = await connect(warroom);
  onTestFinished(() => close().then(() => Promise.all([daemon.stop(), model.close(), receiver.close()])));

  const gateway = gatewayAt(daemon.url, apiKey);
  await gateway.ok('PATCH', `/mailboxes/${mailboxId}`, { webhookUrl: receiver.url });
  const entries = [
    ...declared,
    // The commands below approve the fix, which takes its forms off the page.
    ...(await dashboardEntries(daemon.url)),
    ...(await webhookEntries(daemon.url, gateway, receiver)),
    ...(await commandOutputs(warroom, model, mailboxId)),
    ...(await mcpEntries(warroom, daemon.url, { gateway, apiKey, webhookUrl: receiver.url })),
    ...(await httpEntries(daemon.url)),
    ...(await handlerEntries(client)),
  ];
  return [...new Set(entries)].sort();
}

export const releasedSurface = (version) => JSON.parse(readFileSync(fileOf(version), 'utf8'));

export async function recordSurface(version) {
  mkdirSync(filesOf(version).dir, { recursive: true });
  writeFileSync(fileOf(version), `${JSON.stringify(await readSurface(), null, 1)}\n`, { flag: 'wx' });
}

export function missingFrom(surface, released) {
  const present = new Set(surface);
  return released.filter((entry) => !present.has(entry));
}
