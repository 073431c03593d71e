import type { Env } from '../config/variables.ts';
import { UsageError } from '../domain/errors.ts';
import type { Project } from '../domain/project.ts';
import { FORGE_KINDS, type ForgeKind } from '../domain/project-tracking.ts';
import { tryGit } from '../workspace/git/git.ts';
import { isCheckout, localFolder } from '../workspace/git/local-repository.ts';
import { withoutPassword } from '../workspace/git/remote.ts';
import type { HostedForge } from './forge/hosted-forge.ts';
import { VENDORS } from './registry.ts';

type Located = Pick<Project, 'repo' | ForgeKind>;

export interface PullReference {
  number: number;
  /** The repository's web address and its kind of forge, where the reference is a URL. */
  repository: { url: string; kind: ForgeKind } | null;
}

/** The project's `owner/name` on a forge. Its URL counts only if no key names a forge. */
export function repositoryOn(kind: ForgeKind, project: Located, env: Env): string | null {
  if (FORGE_KINDS.some((key) => project[key])) return project[kind] ?? null;
  return VENDORS[kind].forge.repositoryIn(project.repo, env);
}

export function forgeKindOf(project: Located, env: Env): ForgeKind | undefined {
  return FORGE_KINDS.find((kind) => repositoryOn(kind, project, env));
}

/** The first forge that the project is on and that has credentials. It makes no request. */
export async function connectForge(
  project: Located,
  env: Env,
  { only, gitUrl }: { only?: ForgeKind; gitUrl?: string } = {},
): Promise<HostedForge | null> {
  for (const kind of only ? [only] : FORGE_KINDS) {
    const repository = repositoryOn(kind, project, env);
    const forge = repository && (await VENDORS[kind].forge.connect(repository, env, gitUrl));
    if (forge) return forge;
  }
  return null;
}

/** Reads `123`, `#123`, `!123` and the URL of any tab of a pull request. Null for anything else. */
export function parsePullReference(text: string): PullReference | null {
  const target = text.trim();
  const url = /^https?:\/\//i.test(target) ? URL.parse(target) : null;
  for (const kind of FORGE_KINDS) {
    const { numberSign, pullPath } = VENDORS[kind].forge;
    const digits = target.startsWith(numberSign) ? target.slice(numberSign.length) : target;
    if (/^[1-9]\d{0,8}$/.test(digits)) return { number: Number(digits), repository: null };
    const [, path, number] = pullPath.exec(url?.pathname ?? '') ?? [];
    if (url && number) return { number: Number(number), repository: { url: url.origin + path, kind } };
  }
  return null;
}

/** The forge that holds a pull request. A token only ever goes to the host that it is set for, whatever a URL says. */
export async function forgeOfPull(project: Project, reference: string, env: Env): Promise<HostedForge> {
  const named = parsePullReference(reference)?.repository;
  const checkout = (await isCheckout(project.repo)) ? localFolder(project.repo) : null;
  const repo = named?.url ?? (checkout && (await remoteOf(checkout))) ?? project.repo;
  // The project's own URL is known to work; otherwise git goes over HTTPS, with the token.
  const forge = await (named
    ? connectForge({ repo }, env, { only: named.kind })
    : connectForge({ ...project, repo }, env, { gitUrl: checkout ? undefined : repo }));
  if (forge) return forge;
  const anyOf = (variable: 'tokenVariable' | 'urlVariable'): string =>
    FORGE_KINDS.map((kind) => VENDORS[kind].forge[variable]).join(' or ');
  throw new UsageError(
    `Cannot reach the pull requests of ${withoutPassword(repo)}: set ${anyOf('tokenVariable')}, and ${anyOf('urlVariable')} for a host of your own.`,
  );
}

/** Where a checkout's pull requests are: a fork's `origin` is the fork, and its `upstream` the repository. */
async function remoteOf(folder: string): Promise<string | null> {
  for (const name of ['upstream', 'origin']) {
    const { exitCode, stdout } = await tryGit(['-C', folder, 'remote', 'get-url', name], { userConfig: true });
    if (exitCode === 0) return stdout.toString().trim();
  }
  return null;
}
