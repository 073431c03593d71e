import { join } from 'node:path';
import type { Services } from './services.ts';

/** The folder that holds the operator's `agents/` and `skills/`, with both up to date. */
export async function userFolder({ settings: { home }, files }: Services<never>): Promise<string> {
  for (const name of ['agents', 'skills']) await files.refresh(join(home, name));
  return home;
}

/** The wiki's folder, up to date. */
export async function wikiFolder({ settings: { wikiDir }, files }: Services<never>): Promise<string> {
  await files.refresh(wikiDir);
  return wikiDir;
}
