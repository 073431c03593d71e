import { join } from 'node:path';
import type { Download, UserSettings } from '../../ecosystem.ts';

/** npm keeps each archive under its hash, and looks there first for a package that its lock file gives one. */
export async function packageDownloads(lock: string, { env, home }: UserSettings): Promise<Download[]> {
  const cache = env.npm_config_cache ?? join(home, '.npm');
  return [...lock.matchAll(/"integrity": *"sha512-([\w+/=]{88})"/g)].map(([, base64 = '']) => {
    const hex = Buffer.from(base64, 'base64').toString('hex');
    const path = `_cacache/content-v2/sha512/${hex.slice(0, 2)}/${hex.slice(2, 4)}/${hex.slice(4)}`;
    return { from: join(cache, path), to: `npm/${path}`, hash: { algorithm: 'sha512', hex } };
  });
}
