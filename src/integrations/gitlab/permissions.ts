import { unlessMissing } from '../http/call-service.ts';
import { type ForgeNeeds, isAllowed, type Permission } from '../http/permission.ts';
import type { GitLabClient } from './client.ts';

const ROLES = { Reporter: 20, Developer: 30 };
const ONE = { perPage: 1, maxPages: 1 };

type Write = (action: string, role: keyof typeof ROLES) => Permission;

/** A write takes a role, which may come from a group, and the `api` scope. An OAuth token does not tell its scopes. */
async function writerOf({ api, path }: GitLabClient): Promise<Write> {
  const user = await api.Users.showCurrentUser();
  const member = await unlessMissing(api.ProjectMembers.show(path, user.id, { includeInherited: true }), [403, 404]);
  const token = await unlessMissing(api.PersonalAccessTokens.show(), [400, 401, 403, 404]);
  return (action, role) => {
    if (!user.is_admin && (member?.access_level ?? 0) < ROLES[role]) {
      return { action, granted: false, remedy: `give the token's account the ${role} role` };
    }
    return { action, granted: token?.scopes?.includes('api') ?? null, remedy: 'give the token the api scope' };
  };
}

async function read(action: string, feature: string, call: Promise<unknown>): Promise<Permission> {
  const remedy = `give the token's account the Developer role, and turn ${feature} on in the project`;
  return { action, granted: await isAllowed(call), remedy };
}

async function readRoles({ api, path }: GitLabClient): Promise<Permission> {
  const granted = await isAllowed(api.ProjectMembers.all(path, { includeInherited: true, ...ONE }));
  return { action: "read members' roles", granted, remedy: "make the token's account a member of the project" };
}

export async function gitLabForgePermissions(client: GitLabClient, needs: ForgeNeeds): Promise<Permission[]> {
  const { api, path } = client;
  const write = await writerOf(client);
  const optional = !needs.builds;
  return [
    await read('read merge requests', 'Merge requests', api.MergeRequests.all({ projectId: path, ...ONE })),
    write('open and comment on merge requests', 'Developer'),
    ...(needs.statuses ? [write('set commit statuses', 'Developer')] : []),
    { ...(await read('read pipelines', 'CI/CD', api.Pipelines.all(path, ONE))), optional },
    { ...(await read('read jobs and their logs', 'CI/CD', api.Jobs.all(path, ONE))), optional },
    await readRoles(client),
  ];
}

export async function gitLabIssuePermissions(client: GitLabClient): Promise<Permission[]> {
  const write = await writerOf(client);
  return [
    await read('read issues', 'Issues', client.api.Issues.all({ projectId: client.path, ...ONE })),
    write('write issues', 'Reporter'),
    await readRoles(client),
  ];
}
