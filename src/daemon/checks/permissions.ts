import type { Env } from '../../config/variables.ts';
import type { Project } from '../../domain/project.ts';
import { trackerKindOf } from '../../domain/project-tracking.ts';
import { commitAuthorOf } from '../../integrations/forge/commit-author.ts';
import type { Permission } from '../../integrations/http/permission.ts';
import { forgeKindOf } from '../../integrations/project-forge.ts';
import { VENDORS } from '../../integrations/registry.ts';
import type { Projects } from '../../services/projects.ts';
import { SIGNING_KEY, signWithKey } from '../../workspace/commit/signing-key.ts';
import { type Check, type Finding, failed, ok, skipped, warning } from './check.ts';

/** It is `ok` only if each permission was seen to be granted. */
export function judgePermissions(service: string, permissions: Permission[]): Finding {
  const where = (wanted: boolean | null): Permission[] => permissions.filter(({ granted }) => granted === wanted);
  const [refused, unknown, granted] = [where(false), where(null), where(true)];
  const detail = [
    ...refused.map(({ action, remedy }) => `${service} does not let warroom ${action}: ${remedy}.`),
    ...unknown.map(
      ({ action, remedy }) => `Not probed, since only a write would tell: may warroom ${action}? If not, ${remedy}.`,
    ),
    ...(granted.length > 0 ? [`${service} lets warroom ${granted.map(({ action }) => action).join(', ')}.`] : []),
  ].join(' ');
  if (refused.length > 0) return (refused.every(({ optional }) => optional) ? warning : failed)(detail);
  return (unknown.length > 0 ? skipped : ok)(detail);
}

async function forgePermissions(projects: Projects, project: Project): Promise<Permission[] | undefined> {
  const [forge, mirror] = await Promise.all([projects.forge(project), projects.mirror(project)]);
  const { redBuilds, review } = project;
  const builds = Array.isArray(redBuilds) ? redBuilds.length > 0 : Boolean(redBuilds);
  return forge.permissions?.({ defaultBranch: await mirror.defaultBranch(), statuses: review.post, builds });
}

async function checkSigning(projects: Projects, project: Project, key: string): Promise<Finding> {
  const author = await commitAuthorOf(project, () => projects.forge(project));
  if (!author) return failed(`No forge knows warroom's address, so none verifies its signature: set \`commitAuthor\`.`);
  await signWithKey(key, 'warroom check\n', author.email);
  return ok(
    `${SIGNING_KEY} signs for ${author.email}. The forge verifies that only if the account has the public key.`,
  );
}

/** One check for each service that the project uses, and one for the signing key. None of them writes. */
export function permissionChecks(projects: Projects, project: Project, env: Env): Check[] {
  const probe = (service: string, ask: () => Promise<Permission[] | undefined>): Check => ({
    part: 'permissions',
    async run() {
      const permissions = await ask();
      return permissions
        ? judgePermissions(service, permissions)
        : skipped(`Not probed: there is no token for ${service}.`);
    },
  });
  const [forge, tracker, key] = [forgeKindOf(project, env), trackerKindOf(project), env[SIGNING_KEY]];
  const checks: Check[] = [];
  if (forge) checks.push(probe(VENDORS[forge].title, () => forgePermissions(projects, project)));
  if (tracker !== 'builtin') {
    checks.push({
      ...probe(VENDORS[tracker].title, async () => (await projects.tracker(project)).permissions?.()),
      part: 'tickets',
    });
  }
  if (key) checks.push({ part: 'signing', run: () => checkSigning(projects, project, key) });
  return checks;
}
