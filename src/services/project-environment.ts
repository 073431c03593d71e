import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { identity, repositoryRoot } from '../config/select-project.ts';
import type { Settings } from '../config/settings.ts';
import { VARIABLES, type Variable } from '../config/variables.ts';
import type { Project } from '../domain/project.ts';
import { createRedactor } from '../domain/redact.ts';
import { digest } from '../text/digest.ts';
import type { ReservedPorts } from '../workspace/environment/port-owner.ts';
import { isLoopback } from '../workspace/environment/preset.ts';
import { ProjectEnvironment } from '../workspace/environment/project-environment.ts';
import { ProjectSecrets } from '../workspace/environment/project-secrets.ts';
import { isLocalPath } from '../workspace/git/remote.ts';
import type { Sandbox } from '../workspace/sandbox/sandbox.ts';

type ProjectSettings = Pick<Project, 'repo' | 'secrets' | 'copy'>;

/** Temporal's usual frontend, history, matching, worker, HTTP, membership and UI ports. */
const TEMPORAL_PORTS = [7233, 7234, 7235, 7239, 7243, 6933, 6934, 6935, 6939, 8233];

/** The checkout that `repo` is or, for a URL, the one that holds the config file, if it is a clone of that URL. */
export function checkoutOf({ configFile }: Settings, repo: string): string | null {
  const root = repositoryRoot(isLocalPath(repo) ? repo : dirname(configFile ?? '/'));
  if (!root || !existsSync(join(root, '.git'))) return null;
  if (isLocalPath(repo)) return root;
  const remotes = spawnSync('git', ['-C', root, 'config', '--get-regexp', '^remote\\..*\\.url$'], { encoding: 'utf8' });
  const urls = (remotes.stdout ?? '').split('\n').flatMap((line) => line.split(' ')[1] ?? []);
  return urls.some((url) => identity(url) === identity(repo)) ? root : null;
}

export function secretsOf(settings: Settings, project: ProjectSettings): ProjectSecrets {
  const { env } = settings;
  const checkout = project.copy?.length ? checkoutOf(settings, project.repo) : null;
  const declared = Object.entries<Variable>(VARIABLES);
  const ownCredentials = declared.flatMap(([name, { secret }]) => (secret && env[name]?.trim()) || []);
  return new ProjectSecrets(project, { env, checkout, ownCredentials });
}

/** Redacts warroom's own credentials, and the `secrets` and copied files of every configured project. */
export function redactorFor(settings: Settings): (text: string) => string {
  const secrets = Object.values(settings.config.projects)
    .filter((project) => project.secrets?.length || project.copy?.length)
    .map((project) => secretsOf(settings, project));
  return createRedactor(settings.env, (text) => secrets.flatMap(({ values }) => values.find(text)));
}

/** The port of `address` if it is on this machine. With no host, PostgreSQL's clients mean this machine too. */
function localPort(address: string | undefined, usual: number): number | undefined {
  const text = address?.includes('://') ? address.replace(/@\//, '@localhost/') : `any://${address}`;
  if (!address || !URL.canParse(text)) return undefined;
  const { hostname, port, searchParams } = new URL(text);
  return hostname === '' || isLoopback(hostname) ? Number(searchParams.get('port') || port || usual) : undefined;
}

function reservedPorts({ config, env }: Settings): ReservedPorts {
  const outside = localPort(env.TEMPORAL_ADDRESS, 7233);
  const temporal = [
    config.temporal.port,
    config.temporal.uiPort,
    ...TEMPORAL_PORTS,
    outside,
    outside && outside + 1000,
  ];
  const owners: [number | undefined, string][] = [
    ...temporal.map((port): [number | undefined, string] => [port, 'Temporal']),
    [config.server.port, 'warroom'],
    [localPort(env.WARROOM_DATABASE_URL, Number(env.PGPORT ?? 5432)), "warroom's own database"],
  ];
  return new Map(owners.flatMap(([port, owner]) => (port ? [[port, owner]] : [])));
}

export function environmentOf(settings: Settings, project: Project, sandbox: Sandbox): ProjectEnvironment {
  const secrets = secretsOf(settings, project);
  const cacheDir = join(settings.home, 'cache', 'services');
  return new ProjectEnvironment({ project, sandbox, secrets, reservedPorts: reservedPorts(settings), cacheDir });
}

/** Outsiders' changes have caches of their own: the project's may hold private packages, and builds made with its secrets. */
export function cacheName({ repo, untrusted, blind }: Project): string {
  // They may hold later code too, which an eval's run must not see.
  if (blind) return digest(`${repo} eval ${blind.runId}`);
  return digest(untrusted ? `${repo} untrusted` : repo);
}
