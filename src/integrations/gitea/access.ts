import { unlessMissing } from '../http/call-service.ts';
import { sameName } from '../tracker/labels.ts';
import type { GiteaClient, User } from './client.ts';

interface Team {
  id: number;
  permission: string;
  units_map: Record<string, string> | null;
}

const WRITING = ['write', 'admin', 'owner'];

function mayPush({ permission, units_map: units }: Team): boolean {
  return ['admin', 'owner'].includes(permission) || WRITING.includes(units?.['repo.code'] ?? '');
}

/** Null if the account may not see them. A person's repository has none, which Gitea says with a 405. */
function teamsOf(client: GiteaClient): Promise<Team[] | null> {
  const teams = unlessMissing(client.get<Team[]>(`${client.repo}/teams`), [405]);
  return unlessMissing(
    teams.then((all) => all ?? []),
    [403, 404],
  );
}

/** Whether `login` could push to the repository. False where Gitea will not say. */
export async function mayWrite(client: GiteaClient, login: string): Promise<boolean> {
  const { repo } = client;
  const name = encodeURIComponent(login);
  const answer = await client.find<{ permission: string }>(`${repo}/collaborators/${name}/permission`);
  if (answer) return WRITING.includes(answer.permission);

  // Only an administrator may ask that. Anyone may list the assignees, who are the writers and the members of its teams.
  const assignees = await client.find<User[]>(`${repo}/assignees`);
  if (!assignees?.some((user) => sameName(user.login, login))) return false;
  const teams = await teamsOf(client);
  if (!teams) return false;
  if (teams.every(mayPush)) return true;
  for (const { id } of teams.filter(mayPush)) {
    if (await client.find(`/teams/${id}/members/${name}`)) return true;
  }
  return false;
}
