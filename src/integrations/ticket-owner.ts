import type { Project } from '../domain/project.ts';
import { gitHubRepository } from './github/settings.ts';
import { gitLabRepository } from './gitlab/settings.ts';
import { issueKey, issueNumber } from './tracker/ticket-ids.ts';

const BARE_NUMBER = /^#?\d+$/;

function owns(project: Project, env: NodeJS.ProcessEnv, reference: string): boolean {
  const key = project.linear ?? project.jira;
  if (key) return issueKey(reference, key) !== null;
  const path = gitHubRepository(project, env) ?? gitLabRepository(project, env);
  return path !== null && issueNumber(reference, path) !== null;
}

/** The one project that a reference such as `ENG-7`, `acme/shop#41` or an issue's URL can belong to. */
export function ownerOf(projects: Project[], env: NodeJS.ProcessEnv, reference: string): Project | undefined {
  const owners = BARE_NUMBER.test(reference.trim()) ? [] : projects.filter((project) => owns(project, env, reference));
  return owners.length === 1 ? owners[0] : undefined;
}
