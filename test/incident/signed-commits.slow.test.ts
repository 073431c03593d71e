import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { pushShipment } from '../../src/incident/shipping/deliver.ts';
import { signWithKey } from '../../src/workspace/commit/signing-key.ts';
import { scratch } from '../support/scratch.ts';
import { shippedFix } from '../support/shipped-fix.ts';

const EMAIL = 'bot@example.com';
const project = { commitAuthor: `Shop Bot <${EMAIL}>`, signOff: true };

function sshKey(passphrase = '') {
  const path = join(scratch(), 'key');
  // An ECDSA signature differs every time.
  execFileSync('ssh-keygen', ['-q', '-t', 'ecdsa', '-N', passphrase, '-f', path]);
  return path;
}

test('git verifies an SSH signature, and a repeated push makes the same commit', async () => {
  const key = sshKey();
  const { cart, context, file } = await shippedFix({ project, env: { WARROOM_SIGNING_KEY: key } });
  writeFileSync(`${key}.allowed`, `${EMAIL} ${readFileSync(`${key}.pub`)}`);
  const format = '--format=%G? %GS %cn %ce %T%n%(trailers)';
  expect(cart.git('-c', `gpg.ssh.allowedSignersFile=${key}.allowed`, 'log', '-1', format, 'fix')).toBe(
    `G ${EMAIL} warroom ${EMAIL} ${(await file()).proof.tree}\nSigned-off-by: Shop Bot <${EMAIL}>`,
  );
  await pushShipment(context, { incidentId: 'first', attempt: 'ship' });
  expect((await context.store.records.get('first', 'shipping-plan', 'ship')).pushed).toBe(cart.git('rev-parse', 'fix'));
});

test("git verifies a GPG signature, which is refused to an address that is not the key's", async () => {
  const env = { ...process.env, GNUPGHOME: scratch() };
  const run = (program, ...args) => execFileSync(program, args, { env, stdio: 'pipe' }).toString();
  onTestFinished(() => run('gpgconf', '--kill', 'gpg-agent'));
  run('gpg', '--batch', '--passphrase', '', '--quick-generate-key', project.commitAuthor, 'ed25519');
  const key = run('gpg', '--armor', '--export-secret-keys');
  const { cart } = await shippedFix({ project, env: { WARROOM_SIGNING_KEY: key } });
  expect(run('git', '-C', cart.dir, 'log', '-1', '--format=%G? %GS %ce', 'fix')).toBe(
    `G ${project.commitAuthor} ${EMAIL}\n`,
  );
  await expect(signWithKey(key, 'text', 'other@example.com')).rejects.toThrow(/is for bot@example.com.*commitAuthor/);
});

test('a key that cannot sign is refused with the remedy', async () => {
  const locked = sshKey('a passphrase');
  for (const key of [locked, `${locked}.pub`, `${locked}.gone`, 'id_ed25519']) {
    await expect(signWithKey(key, 'text', EMAIL)).rejects.toThrow(/WARROOM_SIGNING_KEY.*: give /s);
  }
});
