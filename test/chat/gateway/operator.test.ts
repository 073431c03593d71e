import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createConnection } from '../../../src/chat/gateway/connections.ts';
import { createMailbox } from '../../../src/chat/gateway/mailboxes.ts';
import { findByToken } from '../../../src/chat/gateway/tokens.ts';
import { openVault } from '../../../src/chat/gateway/vault.ts';
import { createProgram } from '../../../src/cli/program.ts';
import { withGateway } from '../../../src/cli/with-gateway.ts';
import { UsageError } from '../../../src/domain/errors.ts';
import { startReceiver } from '../../support/gateway.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

/** Runs `warroom chat` in this process, and returns what it prints. */
async function chat(...args) {
  const [stdout, stderr] = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockReturnValue(true),
  );
  try {
    await createProgram(new AbortController().signal).parseAsync(['chat', ...args], { from: 'user' });
    return stdout.mock.calls
      .map(([text]) => text)
      .join('')
      .trim();
  } finally {
    for (const spy of [stdout, stderr]) spy.mockRestore();
  }
}

const json = async (...args) => JSON.parse(await chat(...args, '--json'));

async function setUp() {
  const dir = scratch();
  writeFiles(dir, { 'warroom.yaml': 'chat: { allowPrivate: [127.0.0.1] }' });
  for (const [name, value] of Object.entries({ HOME: dir, CONFIG: join(dir, 'warroom.yaml'), DATABASE_URL: '' }))
    vi.stubEnv(`WARROOM_${name}`, value);
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  const ids = { account: (await json('bootstrap', 'Acme')).id };
  await withGateway(async (context) => {
    ids.mailbox = (await createMailbox(context, ids.account, { name: 'agent', webhookUrl: receiver.url })).created.id;
    ids.connection = (
      await createConnection(context, ids.account, { mailboxId: ids.mailbox, platform: 'irc' })
    ).created.id;
  });
  return ids;
}

test('the operator lists, rotates and archives without a daemon', async () => {
  const { account, mailbox, connection } = await setUp();
  expect(await chat('accounts')).toMatch(new RegExp(`${account} +founder +active +Acme`));
  expect(await chat('mailboxes')).toMatch(new RegExp(`${mailbox} +${account} +active +agent`));
  expect(await chat('connections')).toMatch(new RegExp(`${connection} +${mailbox} +irc +outside`));
  expect(JSON.stringify([await json('accounts'), await json('mailboxes'), await json('connections')])).not.toMatch(
    /sealed|hash/i,
  );

  await withGateway(async ({ store, settings }) => {
    for (const [table, id] of Object.entries({ accounts: account, mailboxes: mailbox, connections: connection })) {
      const tokens = [await chat('rotate', id), await chat('rotate', id)];
      expect(await Promise.all(tokens.map((token) => findByToken(store.chat[table], token)))).toMatchObject([
        null,
        { id },
      ]);
    }
    const { webhookSecret } = await json('rotate', mailbox, '--secret');
    const { sealedSecret } = await store.chat.mailboxes.find({ id: mailbox });
    expect((await openVault(settings)).open(mailbox, sealedSecret)).toBe(webhookSecret);
  });

  await chat('archive', mailbox);
  expect([await json('mailboxes'), await json('connections')]).toEqual([[], []]);
  expect(await chat('connections', '--all')).toMatch(/irc +archived/);
});

test('a mistake is a usage error with the remedy', async () => {
  const { account, connection } = await setUp();
  const cases = [
    [['bootstrap'], `warroom chat rotate ${account}`],
    [['unpause', connection], 'is not the id of a mailbox'],
    [['rotate', account, '--secret'], 'a mailbox or a subscription'],
    [['archive', 'mbx_0'], 'list ids'],
    [['archive', 'warroom'], 'follows the config'],
    [['tail', 'nothing'], 'is no mailbox or subscription'],
    [['tail', '-n', 'many'], 'a whole number'],
  ];
  for (const [args, remedy] of cases) {
    const error = await chat(...args).catch((thrown) => thrown);
    expect([error instanceof UsageError, error.message]).toEqual([true, expect.stringContaining(remedy)]);
  }
});
