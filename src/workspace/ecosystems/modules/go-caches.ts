import { readFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { readSettings } from '../../../text/settings-file.ts';
import type { Download, UserCompilerCache, UserSettings, Variables } from '../ecosystem.ts';

const textOf = (file: string): Promise<string> => readFile(file, 'utf8').catch(() => '');

/** What `go env -w` has stored. */
export function goEnv({ env, configHome }: UserSettings): Variables {
  return Object.fromEntries(readSettings([env.GOENV ?? join(configHome, 'go/env')]));
}

const setting = (user: UserSettings, name: string): string | undefined => user.env[name] || goEnv(user)[name];

/** The archives and `go.mod` files that `go.sum` names. Go checks each against it as it unpacks them. */
export async function moduleDownloads(sums: string, user: UserSettings): Promise<Download[]> {
  const goPath = setting(user, 'GOPATH')?.split(delimiter)[0] ?? join(user.home, 'go');
  const cache = setting(user, 'GOMODCACHE') ?? join(goPath, 'pkg/mod');
  const downloads: Download[] = [];
  for (const [, module, version, onlyManifest, sum] of sums.matchAll(/^(\S+) ([^\s/]+)(\/go\.mod)? (h1:\S+)$/gm)) {
    const stem = `cache/download/${module}/@v/${version}`.replace(/[A-Z]/g, (letter) => `!${letter.toLowerCase()}`);
    if (!onlyManifest && (await textOf(join(cache, `${stem}.ziphash`))).trim() !== sum) continue;
    for (const ending of onlyManifest ? ['mod'] : ['zip', 'info']) {
      downloads.push({ from: join(cache, `${stem}.${ending}`), to: `go/${stem}.${ending}` });
    }
  }
  return downloads;
}

/** Nearly all of a first build is the standard library, whose entries do not depend on where a project lies. */
export const userBuildCache: UserCompilerCache = {
  variable: 'GOCACHE',
  folder(user) {
    const usual = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
    return setting(user, 'GOCACHE') ?? join(user.env.XDG_CACHE_HOME ?? join(user.home, usual), 'go-build');
  },
  // Another toolchain would come from the project's own cache, which its set-up can write.
  // With its index on, Go would write to the cache, and give up on finding it read-only.
  line: "GOTOOLCHAIN=local GODEBUG=gocachehash=1,goindex=0 go test -n ./... 2>&1 | grep -oE '[0-9a-f]{64}$' | sort -u",
  async entries(output, folder) {
    const pathOf = (id: string, kind: 'a' | 'd'): string => `${id.slice(0, 2)}/${id}-${kind}`;
    const entry = (path: string): Download => ({ from: join(folder, path), to: path });
    const entries: Download[] = [];
    for (const action of output.match(/^[0-9a-f]{64}$/gm) ?? []) {
      const hex = /^v1 \w+ ([0-9a-f]{64}) /.exec(await textOf(join(folder, pathOf(action, 'a'))))?.[1];
      if (!hex) continue;
      entries.push({ ...entry(pathOf(hex, 'd')), hash: { algorithm: 'sha256', hex } }, entry(pathOf(action, 'a')));
    }
    return entries;
  },
};
