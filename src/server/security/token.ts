import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import { writeAtomically } from '../../store/shared/write-atomically.ts';

export function tokenFile({ home }: Pick<Settings, 'home'>): string {
  return join(home, 'token');
}

/** The main token: WARROOM_TOKEN, or else the data folder's own, which is made at the first call. */
export async function ensureToken(settings: Pick<Settings, 'env' | 'home'>): Promise<string> {
  const file = tokenFile(settings);
  const known = (settings.env.WARROOM_TOKEN ?? (existsSync(file) ? await readFile(file, 'utf8') : '')).trim();
  if (known) return known;
  const token = randomBytes(32).toString('base64url');
  await writeAtomically(file, `${token}\n`, { mode: 0o600 });
  return token;
}
