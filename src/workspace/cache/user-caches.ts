import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join } from 'node:path';
import type { Download, UserCompilerCache } from '../ecosystems/ecosystem.ts';
import { gather } from '../ecosystems/ecosystems.ts';
import type { Mirror } from '../git/mirror.ts';
import { userSettings } from '../sandbox/registries.ts';
import type { Sandbox, SandboxRequest } from '../sandbox/sandbox.ts';
import { workspaceName } from '../workspace-names.ts';
import { isDirect, removePaths } from './files.ts';
import type { Checkout } from './keys.ts';

const DOWNLOADS_BY_LOCK = new Map(gather(({ cache }) => Object.entries(cache?.userDownloads ?? {})));
const COMPILER_CACHES = new Map(gather(({ cache }) => Object.entries(cache?.compilerCaches ?? {})));
const LONGEST_LISTING_MS = 60_000;

/** Each file appears whole. One that cannot be copied is only a miss. */
async function copyInto(cache: string, downloads: Download[]): Promise<void> {
  const copy = async ({ from, to, hash }: Download): Promise<void> => {
    const target = join(cache, to);
    // A lock file spells part of the path, and a set-up may have left links in the cache.
    if (to.split('/').includes('..') || existsSync(target) || !existsSync(from) || !isDirect(cache, to)) return;
    const bytes = await readFile(from);
    if (hash && createHash(hash.algorithm).update(bytes).digest('hex') !== hash.hex) return;
    const draft = join(dirname(target), workspaceName());
    await mkdir(dirname(target), { recursive: true });
    await writeFile(draft, bytes, { flag: 'wx' });
    await rename(draft, target);
  };
  for (const download of downloads) await copy(download).catch(() => {});
}

/** Copies the downloads that the tree's lock files name from the operator's own caches, and nothing else of them. */
export async function copyUserDownloads(mirror: Mirror, checkout: Checkout, packages: string): Promise<void> {
  for (const { path } of checkout.deciding) {
    const downloadsOf = DOWNLOADS_BY_LOCK.get(basename(path));
    const lock = downloadsOf && (await mirror.readFile(checkout.fullTree, path));
    if (lock) await copyInto(packages, await downloadsOf(lock.toString(), userSettings(process.env, homedir())));
  }
}

/**
 * Copies what a first build needs from the operator's own compiler cache. That holds other projects' code too, so the
 * one command that sees it is warroom's own: with a new home, no secret and no network, and unable to write the tree.
 */
export async function copyUserBuilds(
  { variable, folder: folderOf, line, entries }: UserCompilerCache,
  { sandbox, request, compilers }: { sandbox: Sandbox; request: SandboxRequest; compilers: string },
): Promise<void> {
  const folder = folderOf(userSettings(process.env, homedir()));
  if (sandbox.missing !== null || !isAbsolute(folder) || !existsSync(folder)) return;
  const scratch = join(dirname(request.scratch), workspaceName());
  try {
    const { output } = await sandbox.run({
      ...request,
      command: { line, author: 'operator' },
      scratch,
      writable: [],
      readOnly: [...request.readOnly, request.cwd, folder],
      env: { ...request.env, [variable]: folder },
      timeoutMs: LONGEST_LISTING_MS,
    });
    const wanted = await entries(output, folder);
    await mkdir(compilers, { recursive: true });
    const own = COMPILER_CACHES.get(variable) ?? '';
    await copyInto(
      compilers,
      wanted.map((entry) => ({ ...entry, to: join(own, entry.to) })),
    );
  } finally {
    await removePaths(scratch, ['']);
  }
}
