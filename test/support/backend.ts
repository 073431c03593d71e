import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { withServices } from '../../src/daemon/with-services.ts';
import { workflowsOver } from '../../src/daemon/workflows.ts';
import { createApp } from '../../src/server/app.ts';
import { listen } from '../../src/server/listen.ts';
import { scratch } from './scratch.ts';
import { WEBHOOK_SECRETS } from './webhooks.ts';

export const TOKEN = 'an-api-token';

/** A caller of the API at `url`, which returns `{ status, body }`. */
export const apiAt =
  (url, token = TOKEN) =>
  async (method, path, body) => {
    const headers = {
      authorization: `Bearer ${token}`,
      ...(body !== undefined && { 'content-type': 'application/json' }),
    };
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await fetch(`${url}/api${path}`, { method, headers, body: text });
    return { status: response.status, body: await response.json() };
  };

/** The daemon's HTTP side in this process, with a real store, and neither Temporal nor a dispatcher. */
export async function startBackend(config, env = WEBHOOK_SECRETS, dashboard = null) {
  const dir = scratch();
  writeFileSync(join(dir, 'warroom.yaml'), JSON.stringify(config));
  const settings = await loadSettings({ ...env, WARROOM_HOME: join(dir, 'home'), WARROOM_LOG: 'silent' }, dir);
  const services = await new Promise((lend, fail) => {
    withServices(settings, 'stderr', (opened) => new Promise((release) => lend({ ...opened, release }))).catch(fail);
  });
  const temporal = { current: null };
  const backend = { services, temporal, workflows: workflowsOver(temporal), wake() {} };
  const app = createApp(backend, TOKEN);
  const listener = await listen(dashboard ? app.route('/', dashboard(backend, TOKEN)) : app, '127.0.0.1', 0);
  onTestFinished(() => listener.close().then(services.release));
  const actions = async () =>
    (await services.store.deliveries.list({ limit: 200 })).map(({ action }) => action).reverse();
  return { ...backend, url: listener.url, api: apiAt(listener.url), actions };
}
