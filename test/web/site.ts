import { signInLink } from '../../src/server/security/session.ts';
import { dashboard } from '../../src/web/dashboard.tsx';
import { startBackend, TOKEN } from '../support/backend.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const shop = createRepo(scratch());

/** The dashboard on a real store, without Temporal. `get` and `post` ask for pages, with the token. */
export async function startSite(config = {}) {
  const backend = await startBackend({ projects: { shop: { repo: shop.dir } }, ...config }, {}, dashboard);
  const headers = { authorization: `Bearer ${TOKEN}`, accept: 'text/html' };
  const ask = async (path, init) => {
    const response = await fetch(backend.url + path, { headers, redirect: 'manual', ...init });
    return { status: response.status, headers: response.headers, text: await response.text() };
  };
  return {
    ...backend,
    link: signInLink(backend.url, TOKEN),
    get: (path) => ask(path),
    post: (path, fields) => ask(path, { method: 'POST', body: new URLSearchParams(fields) }),
  };
}
