import { isRefusal } from '../http/call-service.ts';
import { allOf, type ForgeNeeds, isAllowed, type Permission } from '../http/permission.ts';
import type { GitHubClient, Rest } from './client.ts';

const NAMES = { pull_requests: 'Pull requests', issues: 'Issues', statuses: 'Commit statuses' };

interface Grants {
  hasIssues: boolean;
  write(action: string, name: keyof typeof NAMES): Permission;
}

/** An App's token lists its permissions, and a classic one its scopes. A fine-grained one, or that of Actions, tells nothing. */
async function grantsOf(client: GitHubClient): Promise<Grants> {
  const { data: repository, headers } = await client.use(({ rest }) => rest.repos.get(client.repository));
  const auth = await client.use((octokit) => octokit.auth({ type: 'installation' }));
  const { permissions: ofApp, token } = auth as { permissions?: Record<string, string>; token: string };
  const scopes = headers['x-oauth-scopes']?.split(/,\s*/);
  // For any other token these flags are all false, whatever it may do.
  const role = scopes || token.startsWith('github_pat_') ? repository.permissions : undefined;

  function write(action: string, name: keyof typeof NAMES): Permission {
    if (repository.archived) return { action, granted: false, remedy: 'unarchive the repository' };
    if (role && !role.push && !(name === 'issues' && role.triage)) {
      return { action, granted: false, remedy: "give the token's account the Write role in the repository" };
    }
    if (scopes) {
      const enough = ['repo', !repository.private && 'public_repo', name === 'statuses' && 'repo:status'];
      return {
        action,
        granted: scopes.some((scope) => enough.includes(scope)),
        remedy: 'give the token the repo scope',
      };
    }
    const granted = ofApp && Object.keys(ofApp).length > 0 ? ofApp[name] === 'write' : null;
    return { action, granted, remedy: `grant ${NAMES[name]}: read and write` };
  }
  return { hasIssues: repository.has_issues, write };
}

function reader(
  client: GitHubClient,
): (action: string, remedy: string, call: (rest: Rest) => Promise<unknown>) => Promise<Permission> {
  return async (action, remedy, call) => ({
    action,
    remedy,
    granted: await isAllowed(client.use(({ rest }) => call(rest))),
  });
}

/** Any answer but a 403 shows that one may ask, since a bot is no collaborator. */
async function readRoles(client: GitHubClient): Promise<Permission> {
  const granted = await client.mayWrite(await client.self()).then(
    () => true,
    (error: unknown) => (isRefusal(error, 403) ? false : Promise.reject(error)),
  );
  const remedy = "grant Metadata: read, and give a personal token's account the Write role";
  return { action: "read collaborators' permissions", granted, remedy };
}

export async function gitHubForgePermissions(client: GitHubClient, needs: ForgeNeeds): Promise<Permission[]> {
  const { write } = await grantsOf(client);
  const read = reader(client);
  const one = { ...client.repository, per_page: 1 };
  const commit = { ...one, ref: needs.defaultBranch };
  const [pulls, statuses, checks, actions, roles] = await Promise.all([
    read('read pull requests', 'grant Pull requests: read and write', (rest) => rest.pulls.list(one)),
    read('read commit statuses', 'grant Commit statuses: read', (rest) => rest.repos.listCommitStatusesForRef(commit)),
    read('read check runs', 'grant an App Checks: read, which no fine-grained token can have', (rest) =>
      rest.checks.listForRef(commit),
    ),
    read("read Actions' runs and logs", 'grant Actions: read', (rest) => rest.actions.listWorkflowRunsForRepo(one)),
    readRoles(client),
  ]);
  return [
    pulls,
    write('open and comment on pull requests', 'pull_requests'),
    { ...statuses, optional: true },
    ...(needs.statuses ? [write('set commit statuses', 'statuses')] : []),
    { ...checks, optional: true },
    { ...actions, optional: !needs.builds },
    roles,
  ];
}

export async function gitHubIssuePermissions(client: GitHubClient): Promise<Permission[]> {
  const { write, hasIssues } = await grantsOf(client);
  if (hasIssues === false)
    return [{ action: 'use issues', granted: false, remedy: "turn Issues on in the repository's settings" }];
  const issues = await reader(client)('read issues', 'grant Issues: read and write', (rest) =>
    rest.issues.listForRepo({ ...client.repository, per_page: 1 }),
  );
  const writing = write('write issues', 'issues');
  return [issues, { ...writing, granted: allOf(issues.granted, writing.granted) }, await readRoles(client)];
}
