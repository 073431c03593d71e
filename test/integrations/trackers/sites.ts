import { join } from 'node:path';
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
  return site({ store, close }, {}, { notes: (id) => store.tickets.notes(id), missing: 'WR-9999' });
}

/** A tracker of each kind. `notes(id)` reads a ticket's comments behind its back, and `missing` is an unused id. */
export const SITES = {
  'built-in on SQLite': () => builtin({ file: join(scratch(), 'warroom.db') }),

  async 'built-in on PostgreSQL'() {
    const { url, stop } = await startPostgres();
    return builtin({ url }, stop);
  },

  async GitHub() {
    const github = await startGitHubIssues();
    const keys = { tracker: 'github', github: 'acme/shop', assignee: 'acme' };
    return site(github, keys, { notes: (id) => github.call('GET', `/issues/${id}/comments`), missing: '9999' });
  },

  async GitLab() {
    const gitlab = await startGitLab();
    const keys = { tracker: 'gitlab', gitlab: gitlab.path, assignee: 'warroom-account' };
    return site(gitlab, keys, { notes: (id) => gitlab.issues[id - 1].notes, missing: '9999' });
  },

  async Gitea() {
    const gitea = await startGitea();
    const keys = { tracker: 'gitea', gitea: gitea.path, assignee: gitea.self };
    const notes = async (id) => (await gitea.as('maintainer')('GET', `/issues/${id}/comments`)).map(({ body }) => body);
    return site(gitea, keys, { notes, missing: '9999' });
  },

  async Linear() {
    const linear = await startLinear();
    const query = 'query ($id: String!) { issue(id: $id) { comments { nodes { body } } } }';
    const notes = async (id) => (await linear.ask(query, { id })).body.data.issue.comments.nodes;
    return site(linear, { linear: 'ENG', assignee: 'admin@linear.local' }, { notes, missing: 'ENG-9999' });
  },

  async Jira(options) {
    const jira = await startJira(options);
    const notes = (id) => jira.issues.find(({ key }) => key === id).comments;
    return site(jira, { jira: 'SHOP', assignee: 'id-warroom' }, { notes, missing: 'SHOP-9999' });
  },
};
