import { join } from 'node:path';
import type { Settings } from '../config/settings.ts';
import { openStore, type Store } from '../store/store.ts';

export async function withStore<T>({ env, home }: Settings, use: (store: Store) => Promise<T>): Promise<T> {
  const url = env.WARROOM_DATABASE_URL;
  const store = await openStore(url ? { url } : { file: join(home, 'warroom.db') });
  try {
    return await use(store);
  } finally {
    await store.close();
  }
}
