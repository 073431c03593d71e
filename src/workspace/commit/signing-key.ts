import { readFile, writeFile } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { exec } from '../exec.ts';
import { withScratch } from '../git/trees.ts';

export const SIGNING_KEY = 'WARROOM_SIGNING_KEY';
const TIMEOUT_MS = 60_000;
const NO_PASSPHRASE = 'give a private SSH or GPG key that has no passphrase';

/** `key` is the key itself, or the path of its file. */
async function readKey(key: string): Promise<string> {
  if (key.includes('-----BEGIN')) return `${key.trim().replaceAll('\\n', '\n').replaceAll('\r', '')}\n`;
  if (!isAbsolute(key)) throw new UsageError(`${SIGNING_KEY} is no key and no absolute path: ${NO_PASSPHRASE}.`);
  return readFile(key, 'utf8').catch((error: unknown) => {
    throw new UsageError(`Cannot read ${SIGNING_KEY} (${messageOf(error)}): give the path of a private key.`);
  });
}

/** With `dir` as its home, so that no agent, key ring or prompt of the user's is involved. */
async function run(dir: string, program: string, args: string[], input = ''): Promise<string> {
  const env = {
    PATH: process.env.PATH,
    HOME: dir,
    GNUPGHOME: dir,
    LC_ALL: 'C',
    SSH_ASKPASS_REQUIRE: 'force',
    SSH_ASKPASS: 'false',
  };
  const { outcome, exitCode, stdout, stderr } = await exec(program, args, { env, input, timeout: TIMEOUT_MS });
  if (outcome === 'not-found') throw new UsageError(`${SIGNING_KEY} needs ${program}: install it.`);
  if (exitCode === 0) return stdout.toString();
  const said = stderr.split('\n').at(-1)?.replaceAll(`${dir}/`, '');
  throw new UsageError(`${program} cannot sign with ${SIGNING_KEY} (${said}): ${NO_PASSPHRASE}.`);
}

async function signWithGpg(dir: string, key: string, payload: string, email: string): Promise<string> {
  const gpg = (args: string[], input?: string): Promise<string> =>
    run(dir, 'gpg', ['--batch', '--pinentry-mode', 'error', ...args], input);
  try {
    await gpg(['--import'], key);
    const listing = await gpg(['--with-colons', '--list-secret-keys']);
    const emails = Array.from(listing.matchAll(/^uid:[^r].*?[<:]([^\s<>:]+@[^\s<>:]+)[>:]/gm), ([, one = '']) => one);
    if (emails.length === 0)
      throw new UsageError(`${SIGNING_KEY} has no private key with an address: ${NO_PASSPHRASE}.`);
    if (!emails.some((one) => one.toLowerCase() === email.toLowerCase())) {
      throw new UsageError(
        `${SIGNING_KEY} is for ${emails.join(', ')}, so no forge would verify a commit by ${email}: set \`commitAuthor\` to the key's address.`,
      );
    }
    return await gpg(['--armor', '--detach-sign', '--local-user', email], payload);
  } finally {
    await exec('gpgconf', ['--homedir', dir, '--kill', 'gpg-agent']);
  }
}

/** The signature of a commit's text, as git stores it. `email` is the committer's. */
export async function signWithKey(given: string, payload: string, email: string): Promise<string> {
  const key = await readKey(given);
  return withScratch(async (dir) => {
    if (key.includes('-----BEGIN PGP')) return signWithGpg(dir, key, payload, email);
    // ssh-keygen refuses a file that others may read, as a mounted secret often is.
    await writeFile(join(dir, 'key'), key, { mode: 0o600 });
    return run(dir, 'ssh-keygen', ['-Y', 'sign', '-n', 'git', '-f', join(dir, 'key')], payload);
  });
}
