import { callService } from '../http/call-service.ts';
import { type ForgeNeeds, isAllowed, type Permission } from '../http/permission.ts';
import type { GiteaClient } from './client.ts';

interface Repository {
  archived: boolean;
  has_actions?: boolean;
  permissions?: { admin: boolean; push: boolean };
}

const ONE = { limit: '1', page: '1' };
const WRITE_ACCESS = "give the token's account write access to the repository";

async function read(client: GiteaClient, action: string, path: string, remedy: string): Promise<Permission> {
  return { action, remedy, granted: await isAllowed(client.get(path, ONE)) };
}

function takesPushes({ archived, permissions }: Repository): boolean {
  return !archived && permissions?.push === true;
}

/** A dry run would not tell, since any reader may push to `refs/for/`. */
export async function accountMayPush(client: GiteaClient): Promise<boolean> {
  return takesPushes(await client.get<Repository>(client.repo));
}

/** Gitea does not tell a token's scopes, but lists the refs for a push only to one that has write:repository. */
function hasRepositoryScope({ service, settings: { host, path, token } }: GiteaClient): Promise<boolean> {
  const headers = { authorization: `Basic ${Buffer.from(`oauth2:${token}`).toString('base64')}` };
  return isAllowed(callService(service, `${host}/${path}.git/info/refs?service=git-receive-pack`, { headers }));
}

/** No read shows whether a token has write:issue. */
function issueWrite(action: string, refused: boolean): Permission {
  return refused
    ? { action, granted: false, remedy: `${WRITE_ACCESS}, and the token the scope write:issue` }
    : { action, granted: null, remedy: 'give the token the scope write:issue' };
}

/** See `mayWrite` for what an account that is no administrator has to read. */
async function accountPermissions(client: GiteaClient, { permissions }: Repository): Promise<Permission[]> {
  const account = await read(client, 'read its own account', '/user', 'give the token the scope read:user');
  const action = "read collaborators' permissions";
  if (permissions?.admin) return [account, { action, granted: true, remedy: '' }];
  const remedy = 'give the token the scopes read:user and read:organization';
  const teams = await isAllowed(client.get(`${client.repo}/assignees`).then(() => client.get('/user/orgs', ONE)));
  return [account, { action, granted: teams, remedy }];
}

export async function giteaForgePermissions(client: GiteaClient, needs: ForgeNeeds): Promise<Permission[]> {
  const { repo } = client;
  const repository = await client.get<Repository>(repo);
  const writing = {
    granted: takesPushes(repository) && (await hasRepositoryScope(client)),
    remedy: `${WRITE_ACCESS}, and the token the scope write:repository`,
  };
  const statuses = `${repo}/commits/${encodeURIComponent(needs.defaultBranch)}/status`;
  const runs = `${repo}/actions/runs`;
  const asOwner = "use the token of the repository's owner, who alone may list runs";
  const readsComments = await isAllowed(client.get(`${repo}/issues/comments`, ONE));
  return [
    await read(client, 'read pull requests', `${repo}/pulls`, "turn Pull Requests on in the repository's settings"),
    { action: 'open pull requests', ...writing },
    issueWrite('comment on pull requests', !readsComments),
    await read(client, 'read commit statuses', statuses, "let the token's account read the repository's code"),
    ...(needs.statuses ? [{ action: 'set commit statuses', ...writing }] : []),
    ...(repository.has_actions
      ? [{ ...(await read(client, "find Actions' runs and logs", runs, asOwner)), optional: true }]
      : []),
    ...(await accountPermissions(client, repository)),
  ];
}

export async function giteaIssuePermissions(client: GiteaClient): Promise<Permission[]> {
  const repository = await client.get<Repository>(client.repo);
  const remedy = "give the token the scope write:issue, and turn Issues on in the repository's settings";
  const granted = await isAllowed(client.get(`${client.repo}/issues`, { ...ONE, type: 'issues' }));
  return [
    { action: 'read issues', granted, remedy },
    issueWrite('write issues', !granted || !takesPushes(repository)),
    ...(await accountPermissions(client, repository)),
  ];
}
