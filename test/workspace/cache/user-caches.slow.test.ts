import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createProject, trialIn } from './harness.ts';

afterEach(() => vi.unstubAllEnvs());

const hashOf = (algorithm, text, form = 'hex') => createHash(algorithm).update(text).digest(form);

function userDownloads() {
  const caches = scratch();
  const npmPath = (text) => hashOf('sha512', text).replace(/^(..)(..)/, 'npm/_cacache/content-v2/sha512/$1/$2/');
  const [go, cargo] = ['go/cache/download/x.org/!a/@v', 'cargo/registry/cache/crates'];
  writeFiles(caches, {
    [npmPath('npm')]: 'npm',
    [npmPath('changed')]: 'poison',
    [npmPath('of another project')]: 'of another project',
    ...{
      [`${go}/v1.zip`]: 'go',
      [`${go}/v1.ziphash`]: 'h1:a',
      [`${go}/v2.zip`]: 'poison',
      [`${go}/v2.ziphash`]: 'h1:b',
    },
    ...{ [`${cargo}/a-1.crate`]: 'cargo', [`${cargo}/a-2.crate`]: 'poison', 'cargo/credentials.toml': 'token' },
    'private/@v/v1.mod': 'outside the cache',
  });
  vi.stubEnv('npm_config_cache', join(caches, 'npm'));
  vi.stubEnv('GOMODCACHE', join(caches, 'go'));
  vi.stubEnv('CARGO_HOME', join(caches, 'cargo'));
  const crate = (version) =>
    `name = "a"\nversion = "${version}"\nsource = ""\nchecksum = "${hashOf('sha256', 'cargo')}"\n`;
  return {
    'package-lock.json': JSON.stringify(
      ['npm', 'changed'].map((text) => ({ integrity: `sha512-${hashOf('sha512', text, 'base64')}` })),
    ),
    'api/go.sum': 'x.org/A v1 h1:a\nx.org/A v2 h1:a\n../../../private v1/go.mod h1:a\n',
    'Cargo.lock': crate(1) + crate(2),
  };
}

it.each([
  [false, 'cargo\ngo\nnpm\n'],
  [true, ''],
])("copies the user's downloads that a lock file names and vouches for (outsiders: %s)", async (untrusted, found) => {
  const { workspaces, commits } = await createProject({ setup: 'true', untrusted }, userDownloads());
  const line = 'find "$(dirname "$GOMODCACHE")" -type f -exec grep -h . {} + 2>/dev/null | sort -u';
  expect(await trialIn(workspaces, 'private', commits[0], line)).toBe(found);
});

it("starts Go's build cache with what the project needs of the user's, and no more", async () => {
  const [cache, other] = [scratch(), scratch()];
  const shop = (name) => ({
    'go.mod': `module ${name}\n\ngo 1.16\n`,
    'a/a.go': `package a\n\nimport "unicode/utf8"\n\nvar N = utf8.RuneCountInString("the ${name}'s own")\n`,
  });
  writeFiles(other, shop('neighbour'));
  vi.stubEnv('GOCACHE', cache);
  execFileSync('go', ['build', './...'], { cwd: other });
  const before = readdirSync(cache, { recursive: true });
  // Go indexes a folder in its cache only once all the files there are two seconds old.
  const { workspaces, commits } = await createProject({ setup: 'touch -t 202001010000 a/a.go' }, shop('shop'));
  const line = `: go test; go build -v ./... 2>&1; grep -rl "neighbour's own" "$GOCACHE" ${cache} 2>/dev/null`;
  expect(await trialIn(workspaces, 'kept', commits[0], line)).toBe('shop/a\n');
  expect(readdirSync(cache, { recursive: true })).toEqual(before);
});
