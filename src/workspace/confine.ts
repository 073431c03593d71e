import { readlink, realpath } from 'node:fs/promises';
import { dirname, join, relative, resolve } from 'node:path';
import { UsageError } from '../domain/errors.ts';

export interface Place {
  /** Free of symlinks. It may not exist yet. */
  absolute: string;
  /** From the root; empty for the root itself. */
  relative: string;
}

const MAX_LINKS = 40;
const ENV_GLOBS = ['**/.env*', '**/.env*/**'];

export const ENV_PATHSPECS = ENV_GLOBS.map((glob) => `:(glob,icase)${glob}`);
export const WITHOUT_ENV = ENV_GLOBS.map((glob) => `:(exclude,glob,icase)${glob}`);

export function isEnvPath(path: string): boolean {
  return /(?:^|\/)\.env/i.test(path);
}

export function isGitPath(path: string): boolean {
  return /(?:^|\/)\.git(?:\/|$)/i.test(path);
}

/** A pathspec that means exactly this path, whatever characters it holds. */
export function literal(path: string): string {
  return `:(literal)${path || '.'}`;
}

/** Checks a path by its spelling alone, which is enough for history, and returns it from the repository's root. */
export function repositoryPath(path: string): string {
  // No path can spell this root, so none can leave it and come back.
  const root = '/\0';
  return checked(root, resolve(root, path.includes('\0') ? '/' : path), `"${path}" is`);
}

/** Where `path` leads under `root`. Links are followed by hand, so that every hop is checked and a dangling one too. */
export async function confine(root: string, path: string): Promise<Place> {
  if (path.includes('\0')) throw new UsageError('A path cannot hold a NUL character. Check its spelling.');
  const realRoot = await realpath(root);
  let absolute = resolve(realRoot, relative(root, resolve(root, path)));
  if (path.startsWith(`${realRoot}/`)) absolute = resolve(path);
  for (let hops = 0; hops <= MAX_LINKS; hops++) {
    const inside = checked(realRoot, absolute, hops === 0 ? `"${path}" is` : `"${path}" is a link to something`);
    const next = await followFirstLink(realRoot, inside.split('/'));
    if (next === null) return { absolute, relative: inside };
    absolute = next;
  }
  throw new UsageError(`"${path}" is a loop of symbolic links. Use the path of a real file.`);
}

async function followFirstLink(root: string, parts: string[]): Promise<string | null> {
  for (let depth = 1; depth <= parts.length; depth++) {
    const here = join(root, ...parts.slice(0, depth));
    const target = await readlink(here).catch(() => null);
    if (target !== null) return resolve(dirname(here), target, ...parts.slice(depth));
  }
  return null;
}

function checked(root: string, absolute: string, subject: string): string {
  const inside = relative(root, absolute);
  if (inside === '..' || inside.startsWith('../')) {
    throw new UsageError(`${subject} outside the root folder. Give a path relative to the root, without "..".`);
  }
  if (isGitPath(inside)) {
    throw new UsageError(
      `${subject} inside .git, which is off limits. For history use git_log, git_show or git_blame.`,
    );
  }
  if (isEnvPath(inside)) throw envRefusal(`${subject} named .env*`);
  return inside;
}

export function envRefusal(fact: string): UsageError {
  return new UsageError(
    `${fact}, so it may hold secrets and no tool will open it. To learn about a setting, search for the code that reads it.`,
  );
}
