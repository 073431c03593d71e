import { createCipheriv, createDecipheriv, randomBytes, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import { UsageError } from '../../domain/errors.ts';
import { writeAtomically } from '../../store/shared/write-atomically.ts';

const CIPHER = 'aes-256-gcm';
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

type Home = Pick<Settings, 'env' | 'home'>;

/** Encrypts secrets under the master key. Each is bound to its owner's id, so it cannot be moved to another row. */
export class Vault {
  readonly #key: Buffer;

  constructor(key: Buffer) {
    this.#key = key;
  }

  seal(ownerId: string, secret: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#key, nonce).setAAD(Buffer.from(ownerId));
    const body = Buffer.concat([cipher.update(secret), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
  }

  open(ownerId: string, sealed: string): string {
    const bytes = Buffer.from(sealed, 'base64');
    const bodyAt = NONCE_BYTES + TAG_BYTES;
    try {
      const decipher = createDecipheriv(CIPHER, this.#key, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(Buffer.from(ownerId)).setAuthTag(bytes.subarray(NONCE_BYTES, bodyAt));
      return Buffer.concat([decipher.update(bytes.subarray(bodyAt)), decipher.final()]).toString();
    } catch {
      throw new UsageError(
        `The secret of ${ownerId} was not encrypted under this master key: restore WARROOM_MASTER_KEY or master.key, or replace the secret.`,
      );
    }
  }
}

function decodeKey(text: string, source: string): Buffer {
  const key = Buffer.from(text, /^[0-9a-f]{64}$/i.test(text) ? 'hex' : 'base64');
  if (key.length === KEY_BYTES) return key;
  throw new UsageError(`${source} is not 32 bytes in base64 or hex: make a key with "openssl rand -base64 32".`);
}

/** Linking fails if the name is taken, so two processes that start at once end up with one key. */
async function createKeyFile(file: string): Promise<void> {
  const draft = `${file}.${randomUUID()}`;
  await writeAtomically(draft, `${randomBytes(KEY_BYTES).toString('base64')}\n`, { mode: 0o600 });
  try {
    await link(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    await rm(draft);
  }
}

/** Under WARROOM_MASTER_KEY, or else the data folder's own key, which is made at the first call. */
export async function openVault({ env, home }: Home): Promise<Vault> {
  if (env.WARROOM_MASTER_KEY) return new Vault(decodeKey(env.WARROOM_MASTER_KEY.trim(), 'WARROOM_MASTER_KEY'));
  const file = join(home, 'master.key');
  if (!existsSync(file)) {
    // Any worker may have to open a secret, and none could under a key that was made on another machine.
    if (env.WARROOM_DATABASE_URL) {
      throw new UsageError(
        'With PostgreSQL the chat gateway needs WARROOM_MASTER_KEY, the same on every machine: make one with "openssl rand -base64 32".',
      );
    }
    await createKeyFile(file);
  }
  return new Vault(decodeKey((await readFile(file, 'utf8')).trim(), file));
}
