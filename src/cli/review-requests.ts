import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Config } from '../config/schema.ts';
import { selectProject } from '../config/select-project.ts';
import { UsageError } from '../domain/errors.ts';
import { parseReviewRequest, type ReviewRequest } from '../domain/review/request.ts';
import { parsePullReference } from '../integrations/project-forge.ts';
import { isLocalPath } from '../workspace/git/remote.ts';
import { portableRepo } from './input.ts';

function checkoutHere(config: Config): string | undefined {
  try {
    return selectProject(config, { repo: process.cwd() }, process.cwd()).repo;
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

/** A daemon has another working folder, so "here" is settled now. Work on the host means the only project, if there is one. */
export function repoToReview(config: Config, request: ReviewRequest): string | undefined {
  const { repo, project, daily, audit, targets = [] } = request;
  if (repo !== undefined) return portableRepo(repo, config.projects);
  const pull = parsePullReference(targets[0] ?? '');
  const projects = Object.keys(config.projects).length;
  if (project || pull?.repository || ((daily || audit || pull) && projects === 1)) return undefined;
  return checkoutHere(config);
}

/** Paths are typed from where the user stands, and the review takes them from the repository's root. */
function fromRoot(target: string, root: string): string {
  if (!existsSync(target)) return target;
  const path = relative(root, join(realpathSync(dirname(resolve(target))), basename(resolve(target))));
  return path === target || /^\.\.(\/|$)/.test(path) ? target : `./${path}`;
}

/** One request, or one for each project that an audit names. */
export function reviewRequests(config: Config, targets: string[], flags: ReviewRequest): ReviewRequest[] {
  const request = parseReviewRequest({ ...flags, targets });
  const isProject = (name: string): boolean =>
    Object.hasOwn(config.projects, name) ||
    !isLocalPath(name) ||
    ['.git', 'HEAD'].some((entry) => existsSync(join(name, entry)));
  if (request.audit && !request.repo && !request.project && targets.length > 0 && targets.every(isProject)) {
    return targets.map((name) => ({ ...request, targets: [], repo: portableRepo(name, config.projects) }));
  }
  const repo = repoToReview(config, request);
  const root = repo && existsSync(repo) ? selectProject(config, { repo }, process.cwd()).repo : null;
  return [{ ...request, repo, targets: root ? targets.map((target) => fromRoot(target, root)) : targets }];
}
