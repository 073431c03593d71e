import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { UsageError } from '../domain/errors.ts';
import { pastedCommand } from '../domain/pasted-command.ts';
import { type Project, projectSchema } from '../domain/project.ts';
import { isInDir } from '../domain/project-dir.ts';
import { isLocalPath, repoName, withoutPassword } from '../workspace/git/remote.ts';
import { didYouMean } from './did-you-mean.ts';
import { PASSWORD_REMEDY } from './parse-config.ts';
import { resolvePath } from './paths.ts';
import type { Config } from './schema.ts';

export interface ProjectChoice {
  project?: string;
  /** A path, a URL or a project's name. */
  repo?: string;
  setup?: string;
  test?: string;
}

/** The project that a command is about. A local `repo` comes back as the absolute path of the repository's root. */
export function selectProject(config: Config, choice: ProjectChoice, cwd: string): Project {
  const projects = Object.entries(config.projects).map(([name, project]) => ({ ...project, name }));
  const project = choose(projects, choice, cwd);
  return {
    ...project,
    repo: locate(project.repo, cwd),
    setup: override(project.setup, choice.setup),
    test: override(project.test, choice.test),
  };
}

/** An empty flag turns the configured command off. */
function override(configured: string | undefined, flag: string | undefined): string | undefined {
  if (flag === undefined) return configured;
  const { command, problem } = pastedCommand(flag);
  if (problem) throw new UsageError(`The command is not valid: ${problem}.`);
  return command || undefined;
}

function choose(projects: Project[], { project, repo }: ProjectChoice, cwd: string): Project {
  if (project !== undefined) return { ...byName(projects, project), ...(repo !== undefined && { repo }) };
  if (repo !== undefined)
    return (
      projects.find(({ name }) => name === repo) ?? byRepo(projects, locate(repo, cwd), resolvePath(repo.trim(), cwd))
    );
  const [first, ...others] = projects;
  if (first && others.length === 0) return first;
  const checkout = repositoryRoot(cwd);
  if (checkout) return byRepo(projects, checkout, cwd);
  throw new UsageError(
    first
      ? `Several projects are configured: choose one of ${projects.map(({ name }) => name).join(', ')} with --project.`
      : `${cwd} is not in a git repository: pass --repo with a path or URL, or add a project to warroom.yaml.`,
  );
}

function byName(projects: Project[], wanted: string): Project {
  const project = projects.find(({ name }) => name === wanted);
  if (project) return project;
  const names = projects.map(({ name }) => name);
  const remedy = names.length > 0 ? didYouMean(wanted, names) : 'add it to warroom.yaml, or pass --repo.';
  throw new UsageError(`No project is named \`${wanted}\`: ${remedy}`);
}

/** Of several projects in one repository, takes the one whose `dir` is nearest around `folder`. */
function byRepo(projects: Project[], repo: string, folder: string): Project {
  const candidates = projects.filter((project) => identity(project.repo) === identity(repo));
  const inside = isLocalPath(repo) && existsSync(folder) ? relative(repo, realpathSync(folder)) : '';
  const around = candidates.filter(({ dir }) => isInDir(inside, dir));
  const configured = around.sort((a, b) => (b.dir ?? '').length - (a.dir ?? '').length)[0] ?? candidates[0];
  if (configured) return configured;
  // Incidents are filed by project name, so a stranger must not take a configured project's.
  let name = repoName(repo);
  while (projects.some((project) => project.name === name)) name += '-other';
  return { ...projectSchema.parse({ repo }), name };
}

/** Equal for two spellings of one repository, such as its SSH and HTTPS URLs. */
export function identity(repo: string): string {
  if (isLocalPath(repo)) return repositoryRoot(repo) ?? repo;
  const scp = !repo.includes('://');
  const address = repo.replace(/^([a-z][a-z0-9+.-]*:\/\/)?([^/@]*@)?/i, '').replace(/(\.git)?\/*$/, '');
  return scp ? address.replace(/:\/?/, '/') : address;
}

function locate(given: string, cwd: string): string {
  const repo = given.trim();
  if (repo === '') throw new UsageError('The repository is empty: pass --repo with a path or URL.');
  if (withoutPassword(repo) !== repo) {
    throw new UsageError(`The URL of ${withoutPassword(repo)} holds a password: ${PASSWORD_REMEDY}.`);
  }
  if (!isLocalPath(repo)) return repo;
  const path = resolvePath(repo, cwd);
  const root = repositoryRoot(path);
  if (root) return root;
  const problem = existsSync(path) ? 'is not a git repository' : 'does not exist';
  throw new UsageError(`${path} ${problem}: give the path of a checkout or a bare repository, or a URL.`);
}

export function repositoryRoot(path: string): string | null {
  if (!existsSync(path)) return null;
  for (let dir = realpathSync(path); ; dir = dirname(dir)) {
    const has = (entry: string): boolean => existsSync(join(dir, entry));
    const bare = !dir.endsWith('/.git') && has('HEAD') && has('objects');
    if (bare || has('.git')) return dir;
    if (dir === dirname(dir)) return null;
  }
}
