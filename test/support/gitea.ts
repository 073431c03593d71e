import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { inject, vi } from 'vitest';
import { latestStatuses } from './forge-state.ts';
import { createToken, giteaApi } from './gitea-server.ts';
import { gitIn } from './repo.ts';
import { startStandIn } from './stand-in.ts';

const SELF = 'warroom-account';
const HOP_HEADERS = ['host', 'connection', 'content-length', 'transfer-encoding'];

const endToEnd = (headers) => Object.fromEntries([...headers].filter(([name]) => !HOP_HEADERS.includes(name)));
/** Gitea does some of its work in queues, and refuses what depends on it until then. */
const patiently = (ask) => vi.waitFor(ask, { timeout: 60_000, interval: 300 });

/** Passes each request on to `origin`, so that a test can see and spoil them as it does a stand-in's. */
export async function startRelay(origin) {
  const relay = await startStandIn(async ({ method, url, headers, body }) => {
    const request = { method, headers: endToEnd(Object.entries(headers)), body: body.length > 0 ? body : undefined };
    const response = await fetch(origin() + url.pathname + url.search, request).catch(() => null);
    if (!response) return 'drop';
    const answer = Buffer.from(await response.arrayBuffer());
    // `fetch` has unpacked it.
    const { 'content-encoding': _, ...kept } = endToEnd(response.headers);
    return { status: response.status, headers: kept, body: answer };
  });
  // A synchronous push holds up the timer, which would then close a connection just as it is used again.
  relay.http.keepAliveTimeout = 0;
  return relay;
}

/**
 * A new repository on the real Gitea that all test files share, with the neutral members of `createForgeState`.
 * It is a copy of the main branch of `bare` or `source`. With neither, it has `branch` beside its main branch.
 * `as(user)(method, path, body)` calls the repository's API, or with a path that starts `~`, any other.
 */
export async function startGitea({ bare, source, branch: ready } = {}) {
  const { url, tokens, repositories } = await (await fetch(inject('giteaStarter'))).json().then((server) => {
    if (server.error) throw new Error(server.error);
    return server;
  });
  const relay = await startRelay(() => url);
  const name = `shop-${randomUUID().slice(0, 8)}`;
  const [path, forkPath] = [`acme/${name}`, `visitor/${name}`];
  const as = (user) => (method, endpoint, body) =>
    giteaApi(url, `token ${tokens[user]}`)(method, endpoint.replace(/^(?!~)/, `/repos/${path}`).replace('~', ''), body);
  const call = as('maintainer');
  const remoteOf = (user, repo = path) => `${url.replace('//', `//${user}:${tokens[user]}@`)}/${repo}.git`;
  const onDisk = (repo, ...args) => gitIn('/', '--git-dir', join(repositories, `${repo}.git`), ...args);
  const branchOff = (user, repo, branch) =>
    as(user)('POST', `~/repos/${repo}/contents/${randomUUID()}`, { new_branch: branch, content: btoa('text\n') });

  const seed = bare ?? source;
  const repository = { name, default_branch: 'main', auto_init: Boolean(!seed && ready) };
  await call('POST', '~/orgs/acme/repos', repository);
  await call('PUT', `/collaborators/${SELF}`, { permission: 'write' });
  if (seed) {
    gitIn(seed, 'push', '-q', remoteOf('maintainer'), 'main');
    await patiently(() => call('GET', '/branches/main'));
  } else if (ready) await branchOff('maintainer', path, ready);

  let forked = false;
  const tip = ({ fork, branch }) => onDisk(fork ? forkPath : path, 'rev-parse', `refs/heads/${branch}`);

  function upload(pull) {
    const home = pull.fork ? remoteOf('visitor', forkPath) : remoteOf('maintainer');
    if (gitIn(source, 'rev-parse', 'main') !== tip({ branch: 'main' }))
      gitIn(source, 'push', '-qf', remoteOf('maintainer'), 'main');
    gitIn(source, 'push', '-qf', home, pull.branch);
  }

  async function change({ number, author = 'maintainer' }, { state, description, mayEdit }) {
    if (state === 'merged') {
      const { title, draft } = await call('GET', `/pulls/${number}`);
      if (draft) await call('PATCH', `/pulls/${number}`, { title: title.replace('WIP: ', '') });
      return patiently(() => call('POST', `/pulls/${number}/merge`, { Do: 'squash' }));
    }
    await as(author)('PATCH', `/pulls/${number}`, { state, body: description, allow_maintainer_edit: mayEdit });
  }

  function say({ number }, { author, body, path: file, line, review }) {
    if (!file && !review) return as(author)('POST', `/issues/${number}/comments`, { body });
    const words = file ? { comments: [{ path: file, new_position: line, body }] } : { body };
    return as(author)('POST', `/pulls/${number}/reviews`, { event: 'COMMENT', ...words });
  }

  async function seen({ number }) {
    const words = ({ user, body, path: file, position }) => ({ author: user.login, body, path: file, line: position });
    const pull = await call('GET', `/pulls/${number}`);
    const reviews = await call('GET', `/pulls/${number}/reviews`);
    const inline = await Promise.all(reviews.map(({ id }) => call('GET', `/pulls/${number}/reviews/${id}/comments`)));
    const byId = (a, b) => a.id - b.id;
    return {
      url: pull.html_url,
      base: pull.base.ref,
      state: pull.merged ? 'merged' : pull.state,
      comments: (await call('GET', `/issues/${number}/comments`)).map(words),
      inline: inline.flat().sort(byId).map(words),
      reviews: reviews.map(words),
      quickActions: [],
    };
  }

  return {
    ...relay,
    self: SELF,
    path,
    tokens,
    tokenWith: (scopes) => createToken(url, SELF, randomUUID(), scopes),
    as,
    remoteOf,
    /** `holder` is the path of an issue or of a comment. */
    async attach(user, holder, name, bytes) {
      const body = new FormData();
      body.set('attachment', new Blob([bytes]), name);
      const request = { method: 'POST', headers: { authorization: `token ${tokens[user]}` }, body };
      const response = await fetch(`${url}/api/v1/repos/${path}${holder}/assets`, request);
      if (!response.ok) throw new Error(`Gitea refused ${name}: ${await response.text()}`);
    },
    cloneUrl: `${relay.url}/${path}.git`,
    project: { repo: `${relay.url}/${path}.git` },
    env: { GITEA_TOKEN: tokens[SELF], GITEA_API_URL: `${relay.url}/api/v1` },
    inlineComments: { request: /^POST .*reviews$/, refusal: 422, suggestion: null, unresolvable: true },
    inRepository: (...args) => onDisk(path, ...args),
    tip,
    change,
    seen,
    async open({ branch, fork = false, author = fork ? 'visitor' : 'maintainer', mayEdit = true, ...fields }) {
      if (fork && !forked) await as('visitor')('POST', '/forks', {});
      forked ||= fork;
      if (source) upload({ branch, fork });
      else if (branch !== ready) await branchOff(author, fork ? forkPath : path, branch);
      const title = `${fields.draft ? 'WIP: ' : ''}A change`;
      const request = { head: fork ? `visitor:${branch}` : branch, base: 'main', title, body: fields.description };
      const { number, html_url, head } = await as(author)('POST', '/pulls', request);
      const pull = { number, url: html_url, head: head.sha, branch, fork, author };
      if (fork || fields.state) await change(pull, { state: fields.state, mayEdit: fork ? mayEdit : undefined });
      return pull;
    },
    async push(pull) {
      upload(pull);
      pull.head = tip(pull);
      await vi.waitUntil(() => onDisk(path, 'rev-parse', `refs/pull/${pull.number}/head`) === pull.head, {
        timeout: 120_000,
        interval: 300,
      });
    },
    say,
    reply: (pull, { path: file, line }, comment) => say(pull, { ...comment, path: file, line }),
    async statusesOf(sha) {
      const oldestFirst = (await call('GET', `/statuses/${sha}`)).sort((a, b) => a.id - b.id);
      return latestStatuses(
        oldestFirst.map((status) => ({ ...status, sha, name: status.context, state: status.status })),
        sha,
      );
    },
  };
}
