import { join } from 'node:path';
import { toAdf } from '../../../src/integrations/jira/to-adf.ts';
import { CREATE_COMMENT } from '../../../src/integrations/linear/queries.ts';
import { createTracker } from '../../../src/integrations/project-tracker.ts';
import { openStore } from '../../../src/store/store.ts';
import { startGitea } from '../../support/gitea.ts';
import { startGitHubIssues } from '../../support/github-issues.ts';
import { startGitLab } from '../../support/gitlab.ts';
import { startJira } from '../../support/jira.ts';
import { startLinear } from '../../support/linear.ts';
import { startPostgres } from '../../support/postgres.ts';
import { scratch } from '../../support/scratch.ts';

export const draft = (key, fields) => ({
  key,
  title: `Ticket ${key}`,
  body: 'The total is wrong.',
  kind: 'bug',
  priority: 'high',
  labels: [],
  creator: { name: 'sentry', kind: 'agent' },
  ...fields,
});

/** `connect` makes a new tracker, as a restarted daemon would. */
function site(server, keys, rest) {
  const connect = ({ env, ...changes } = {}) =>
    createTracker(
      { name: 'shop', repo: '/unused', ...keys, ...changes },
      { env: { ...server.env, ...env }, tickets: server.store?.tickets },
    );
  return { ...server, connect, ...rest };
}

async function builtin(location, stop) {
  const store = await openStore(location);
  const close = () => store.close().then(stop);
  const sendFile = (id, name, bytes) =>
    store.tickets.ensureComment(id, {
      key: name,
      author: 'ann',
      text: 'See.',
      files: [{ name, base64: bytes.toString('base64') }],
    });
  return site({ store, close }, {}, { sendFile, notes: (id) => store.tickets.notes(id), missing: 'WR-9999' });
}

/**
 * A tracker of each kind. `notes(id)` reads a ticket's comments behind its back, and `missing` is an unused id.
 * `sendFile(id, name, bytes)` adds the reporter's comment with a file that only those who sign in can read.
 */
export const SITES = {
  'built-in on SQLite': () => builtin({ file: join(scratch(), 'warroom.db') }),

  async 'built-in on PostgreSQL'() {
    const { url, stop } = await startPostgres();
    return builtin({ url }, stop);
  },

  async GitHub() {
    const github = await startGitHubIssues();
    const keys = { tracker: 'github', github: 'acme/shop', assignee: 'acme' };
    github.repository.private = true;
    const sendFile = (id, name, bytes) =>
      github.call('POST', `/issues/${id}/comments`, { body: github.upload(name, bytes) });
    return site(github, keys, {
      sendFile,
      notes: (id) => github.call('GET', `/issues/${id}/comments`),
      missing: '9999',
    });
  },

  async GitLab() {
    const gitlab = await startGitLab();
    const keys = { tracker: 'gitlab', gitlab: gitlab.path, assignee: 'warroom-account' };
    const sendFile = (id, name, bytes) =>
      gitlab.write(gitlab.issues[id - 1].notes, { body: gitlab.upload(name, bytes) });
    return site(gitlab, keys, { sendFile, notes: (id) => gitlab.issues[id - 1].notes, missing: '9999' });
  },

  async Gitea() {
    const gitea = await startGitea();
    const keys = { tracker: 'gitea', gitea: gitea.path, assignee: gitea.self };
    const notes = async (id) => (await gitea.as('maintainer')('GET', `/issues/${id}/comments`)).map(({ body }) => body);
    await gitea.as('maintainer')('PATCH', '', { private: true });
    async function sendFile(id, name, bytes) {
      const comment = await gitea.as(gitea.self)('POST', `/issues/${id}/comments`, { body: 'See.' });
      await gitea.attach(gitea.self, `/issues/comments/${comment.id}`, name, bytes);
    }
    return site(gitea, keys, { sendFile, notes, missing: '9999' });
  },

  async Linear() {
    const linear = await startLinear();
    const query = 'query ($id: String!) { issue(id: $id) { comments { nodes { body } } } }';
    const notes = async (id) => (await linear.ask(query, { id })).body.data.issue.comments.nodes;
    const sendFile = (issueId, name, bytes) =>
      linear.ask(CREATE_COMMENT, { input: { issueId, body: linear.upload(name, bytes) } });
    return site(linear, { linear: 'ENG', assignee: 'admin@linear.local' }, { sendFile, notes, missing: 'ENG-9999' });
  },

  async Jira(options) {
    const jira = await startJira(options);
    const notes = (id) => jira.issues.find(({ key }) => key === id).comments;
    function sendFile(id, name, bytes) {
      jira.attach(id, name, bytes);
      const { creator, created } = jira.issues.find(({ key }) => key === id).fields;
      notes(id).push({ id: name, author: creator, created, body: toAdf('See.') });
    }
    return site(jira, { jira: 'SHOP', assignee: 'id-warroom' }, { sendFile, notes, missing: 'SHOP-9999' });
  },
};
