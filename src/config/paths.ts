import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Project } from '../domain/project.ts';
import { isLocalPath } from '../workspace/git/remote.ts';
import type { Config } from './schema.ts';

type ProjectSettings = Omit<Project, 'name'>;
type Resolver = (path: string) => string;

/** An absolute path, with a leading `~` expanded. */
export function resolvePath(path: string, base: string, userHome = homedir()): string {
  return /^~(\/|$)/.test(path) ? join(userHome, path.slice(1)) : resolve(base, path);
}

/** Like a shell, leaves a bare name to be found on PATH. */
export function resolveProgram(program: string, absolute: Resolver): string {
  return program.includes('/') && !program.startsWith('$') ? absolute(program) : program;
}

/** Makes the config's paths absolute, so that it means the same from any folder. */
export function withAbsolutePaths(config: Config, absolute: Resolver): Config {
  const { wiki, temporal, sandbox } = config;
  return {
    ...config,
    projects: mapValues(config.projects, (project) => projectWithAbsolutePaths(project, absolute)),
    mcpServers: mapValues(config.mcpServers, (server) =>
      server.command ? { ...server, command: resolveProgram(server.command, absolute) } : server,
    ),
    wiki: wiki && absolute(wiki),
    temporal: { ...temporal, binary: temporal.binary && absolute(temporal.binary) },
    sandbox: { ...sandbox, readable: sandbox.readable.map(absolute) },
  };
}

function projectWithAbsolutePaths(project: ProjectSettings, absolute: Resolver): ProjectSettings {
  return {
    ...project,
    repo: isLocalPath(project.repo) ? absolute(project.repo) : project.repo,
    logs: mapValues(project.logs, (log) => (log.files ? { ...log, files: log.files.map(absolute) } : log)),
    databases: mapValues(project.databases, (db) => (db.file ? { ...db, file: absolute(db.file) } : db)),
  };
}

function mapValues<T>(record: Record<string, T>, change: (value: T) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}
