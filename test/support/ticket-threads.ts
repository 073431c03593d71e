import { onTestFinished } from 'vitest';
import { ensureIncident } from '../../src/incident/intake.ts';
import { startBackend } from './backend.ts';
import { createCart } from './cart.ts';
import { startGitLab } from './gitlab.ts';

/** warroom without Temporal, for a project whose issue 1 on GitLab is by `visitor`. `open(id)` opens its incident. */
export async function startTicketThread({ body = 'It is broken.', env = {}, files = {}, config = {} } = {}) {
  const cart = createCart({ files });
  const gitlab = await startGitLab();
  onTestFinished(gitlab.close);
  const shop = { repo: cart.dir, tracker: 'gitlab', gitlab: gitlab.path };
  const backend = await startBackend(
    { projects: { shop }, ...config },
    { PATH: process.env.PATH, ...gitlab.env, ...env },
  );
  const issue = {
    ...{ iid: 1, title: 'Checkout fails', description: body, state: 'opened', labels: [], notes: [] },
    ...{ author: { id: 5, username: 'visitor' }, created_at: new Date().toISOString(), web_url: `${gitlab.url}/1` },
  };
  gitlab.issues.push(issue);
  const toolbox = { list: async () => ({ tools: [], warnings: [] }) };
  const context = { ...backend.services, toolbox, signal: new AbortController().signal, attempt: 1 };
  return {
    cart,
    backend,
    context,
    gitlab,
    issue,
    say: (author, text, fields) => gitlab.write(issue.notes, { author, body: text, ...fields }),
    async open(id, request = { project: 'shop', ticket: '1' }) {
      return (await ensureIncident(context, { request, id, workflowId: id })).incident;
    },
  };
}
