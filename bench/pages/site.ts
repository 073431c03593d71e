import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSettings } from '../../src/config/settings.ts';
import { withServices } from '../../src/daemon/with-services.ts';
import { workflowsOver } from '../../src/daemon/workflows.ts';
import { createApp } from '../../src/server/app.ts';
import { listen } from '../../src/server/listen.ts';
import type { Services } from '../../src/services/services.ts';
import { dashboard } from '../../src/web/dashboard.tsx';
import { fillStore } from './history.ts';

export interface Site {
  /** Milliseconds from the request to the page's last byte. */
  time(path: string): Promise<number>;
}

const TOKEN = 'a-benchmark-token';

async function serve<T>(services: Services, use: (site: Site) => Promise<T>): Promise<T> {
  const temporal = { current: null };
  const backend = { services, temporal, workflows: workflowsOver(temporal), wake(): void {} };
  const { url, close } = await listen(createApp(backend, TOKEN).route('/', dashboard(backend, TOKEN)), '127.0.0.1', 0);
  const time = async (path: string): Promise<number> => {
    const start = performance.now();
    const response = await fetch(url + path, { headers: { authorization: `Bearer ${TOKEN}` } });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
    return performance.now() - start;
  };
  return use({ time }).finally(close);
}

/** Lends `use` the dashboard of a new SQLite store that holds `incidents` incidents. */
export async function withSite<T>(incidents: number, use: (site: Site) => Promise<T>): Promise<T> {
  const dir = await mkdtemp(join(tmpdir(), 'warroom-bench-'));
  try {
    await writeFile(join(dir, 'warroom.yaml'), 'projects: { shop: { repo: /srv/code/shop } }');
    const settings = await loadSettings({ WARROOM_HOME: join(dir, 'home'), WARROOM_LOG: 'warn' }, dir);
    return await withServices(settings, 'stderr', async (services) => {
      await fillStore(services, incidents);
      return serve(services, use);
    });
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
