import type { Permission } from '../http/permission.ts';

const NEEDED = {
  BROWSE_PROJECTS: 'Browse projects',
  CREATE_ISSUES: 'Create issues',
  EDIT_ISSUES: 'Edit issues',
  TRANSITION_ISSUES: 'Transition issues',
  ASSIGN_ISSUES: 'Assign issues',
  ADD_COMMENTS: 'Add comments',
  EDIT_OWN_COMMENTS: 'Edit own comments',
};

export interface MyPermissions {
  permissions: Record<string, { havePermission: boolean } | undefined>;
}

export function permissionsPath(project: string): string {
  return `mypermissions?${new URLSearchParams({ projectKey: project, permissions: Object.keys(NEEDED).join() })}`;
}

/** Jira tells what the account may do, but not what a scoped token leaves of that. */
export function jiraPermissions(
  { permissions }: MyPermissions,
  needs: { assigns: boolean; scoped: boolean },
): Permission[] {
  const ofAccount = Object.entries(NEEDED)
    .filter(([key]) => needs.assigns || key !== 'ASSIGN_ISSUES')
    .map(([key, name]) => ({
      action: name.toLowerCase(),
      granted: permissions[key]?.havePermission ?? null,
      remedy: `give the account "${name}" in the project's permission scheme`,
      optional: key === 'EDIT_OWN_COMMENTS',
    }));
  const ofToken = { action: 'write with a scoped token', granted: null, remedy: 'give it the scope write:jira-work' };
  return needs.scoped ? [...ofAccount, ofToken] : ofAccount;
}
