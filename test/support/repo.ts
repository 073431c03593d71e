import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const env = {
  ...process.env,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

export const gitIn = (dir, ...args) => execFileSync('git', args, { cwd: dir, env, stdio: 'pipe' }).toString().trim();

/** Writes `files` under `dir`; a null content deletes the file. */
export function writeFiles(dir, files) {
  for (const [path, content] of Object.entries(files)) {
    const file = join(dir, path);
    mkdirSync(dirname(file), { recursive: true });
    if (content === null) rmSync(file);
    else writeFileSync(file, content);
  }
}

/** A real repository in `dir`, on branch main. `commit` returns the new commit's id. */
export function createRepo(dir) {
  const git = (...args) => gitIn(dir, ...args);
  git('init', '-q', '-b', 'main');
  const commit = (message, files = {}) => {
    writeFiles(dir, files);
    git('add', '-A');
    git('commit', '-q', '--allow-empty', '--no-verify', '-m', message);
    return git('rev-parse', 'HEAD');
  };
  return { dir, git, commit };
}
