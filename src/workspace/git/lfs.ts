import { createHash, randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { firstLine } from '../../domain/text.ts';
import { isAttributesFile } from './conversions.ts';
import { git, splitNul, tryGit } from './git.ts';
import type { Mirror, TreeEntry } from './mirror.ts';
import { DEFAULT_TIP } from './refs.ts';
import { withoutPassword } from './remote.ts';
import { httpOrigin } from './submodule-urls.ts';
import { type Repository, remoteAt } from './submodules.ts';
import { withIndex, withScratch } from './trees.ts';

interface Pointer extends TreeEntry {
  oid: string;
  size: number;
}

export interface LfsFiles {
  /** With the blobs of their content. */
  found: TreeEntry[];
  missing: { path: string; reason: string }[];
}

const POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\noid sha256:([0-9a-f]{64})\r?\nsize (\d+)\r?\n?$/;
const MAX_POINTER_BYTES = 1024;
const MAX_TREE_BYTES = 2 * 2 ** 30;
const DOWNLOAD_MS = 30 * 60_000;

const objectPath = (store: string, oid: string): string =>
  join(store, 'objects', oid.slice(0, 2), oid.slice(2, 4), oid);
const recordPath = (mirror: Mirror, oid: string): string => join(mirror.dir, 'lfs-blobs', oid);

async function markedPaths(mirror: Mirror, tree: string, entries: TreeEntry[]): Promise<Set<string>> {
  if (!entries.some(({ path }) => isAttributesFile(path))) return new Set();
  const list = ['ls-files', '-z', '--', ':(attr:filter=lfs)'];
  const listing = await withIndex(mirror, tree, (env) =>
    withScratch((empty) => mirror.text([`--work-tree=${empty}`, ...list], { cwd: empty, env })),
  );
  return new Set(splitNul(listing));
}

async function pointersAmong(mirror: Mirror, entries: TreeEntry[]): Promise<Pointer[]> {
  if (entries.length === 0) return [];
  const input = (some: TreeEntry[]): string => some.map(({ blob }) => `${blob}\n`).join('');
  const sizes = (await mirror.text(['cat-file', '--batch-check=%(objectsize)'], { input: input(entries) })).split('\n');
  const small = entries
    .map((entry, at) => ({ ...entry, bytes: Number(sizes[at]) }))
    .filter(({ bytes }) => bytes < MAX_POINTER_BYTES);
  const contents = await mirror.bytes(['cat-file', '--batch=%(objectname)'], { input: input(small) });
  let at = 0;
  return small.flatMap(({ bytes, ...entry }) => {
    const start = at + entry.blob.length + 1;
    at = start + bytes + 1;
    const [, oid, size] = POINTER.exec(contents.toString('utf8', start, start + bytes)) ?? [];
    return oid ? [{ ...entry, oid, size: Number(size) }] : [];
  });
}

/** Makes a blob of an LFS object in `store`, if it is there and whole, and records which. */
async function takeIn(mirror: Mirror, store: string, oid: string): Promise<string | null> {
  const file = objectPath(store, oid);
  const hash = createHash('sha256');
  const isRead = await pipeline(createReadStream(file), hash).then(
    () => true,
    () => false,
  );
  if (!isRead || hash.digest('hex') !== oid) return null;
  const blob = await mirror.value(['-c', 'core.compression=0', 'hash-object', '-w', '--no-filters', '--', file]);
  await mkdir(join(mirror.dir, 'lfs-blobs'), { recursive: true });
  const draft = `${recordPath(mirror, oid)}.${randomUUID()}`;
  await writeFile(draft, blob);
  await rename(draft, recordPath(mirror, oid));
  return blob;
}

/** Has git-lfs download the objects into `dir`, and returns what it said. It sees no file of the repository's but the pointers. */
async function download(repository: Repository, pointers: Pointer[], dir: string): Promise<string> {
  const { mirror, url, trusted } = repository;
  if (!trusted) return 'neither the default branch nor your checkout names its repository';
  const listing = [...new Set(pointers.map(({ blob }) => `100644 blob ${blob}\t${blob}\n`))].join('');
  const tree = await mirror.value(['mktree'], { input: listing });
  const identity = ['-c', 'user.name=warroom', '-c', 'user.email=warroom@localhost'];
  const commit = await mirror.value([...identity, 'commit-tree', '-m', 'LFS objects', tree]);
  const named = await mirror.try([
    'config',
    '--no-includes',
    '--blob',
    `${DEFAULT_TIP}:.lfsconfig`,
    '--get',
    'lfs.url',
  ]);
  const server = named.stdout.toString().trim();
  const settings = [
    `remote.origin.url=${url.startsWith('/') ? pathToFileURL(url).href : url}`,
    ...[`lfs.storage=${join(dir, 'lfs')}`, 'lfs.fetchinclude=', 'lfs.fetchexclude=', 'lfs.fetchrecentalways=false'],
    ...(httpOrigin(server) ? [`lfs.url=${server}`] : []),
  ];
  // A repository of its own, since git-lfs writes to the config of the one that it runs in.
  await git(['init', '--quiet', '--bare', '--template=', dir]);
  await writeFile(join(dir, 'objects/info/alternates'), `${join(mirror.dir, 'objects')}\n`);
  const { stderr } = await tryGit(
    [`--git-dir=${dir}`, ...settings.flatMap((one) => ['-c', one]), 'lfs', 'fetch', 'origin', commit],
    {
      cwd: dir,
      env: await remoteAt(url, repository).credentials?.(),
      userConfig: true,
      timeoutMs: DOWNLOAD_MS,
    },
  );
  if (stderr.includes("'lfs' is not a git command")) return 'git-lfs is not installed';
  return withoutPassword(firstLine(stderr)) || 'its server does not have it';
}

/** The content of a tree's LFS files: from the mirror, else from the user's checkout, else from the LFS server. */
export async function lfsFilesOf(repository: Repository, tree: string, entries: TreeEntry[]): Promise<LfsFiles> {
  const { mirror, local } = repository;
  const marked = await markedPaths(mirror, tree, entries);
  const pointers = await pointersAmong(
    mirror,
    entries.filter(({ path, mode }) => marked.has(path) && mode.startsWith('100')),
  );
  const files: LfsFiles = { found: [], missing: [] };
  const wanted: Pointer[] = [];
  let total = 0;
  for (const pointer of pointers.sort((a, b) => a.size - b.size)) {
    const { path, mode, oid, size } = pointer;
    total += size;
    if (total > MAX_TREE_BYTES) {
      files.missing.push({ path, reason: "the commit's LFS files come to over 2 GiB" });
      continue;
    }
    const known = await readFile(recordPath(mirror, oid), 'utf8').catch(() => null);
    const blob = known ?? (local && (await takeIn(mirror, join(local.gitDir, 'lfs'), oid)));
    if (blob) files.found.push({ path, mode, blob });
    else wanted.push(pointer);
  }
  if (wanted.length === 0) return files;
  // A server that fails is asked once for each set of objects, and not once a trial.
  const question = `lfs ${mirror.fetches} ${wanted.map(({ oid }) => oid)}`;
  const reason = await mirror.once(wanted[0]?.blob ?? '', question, async () => {
    const dir = await mkdtemp(join(mirror.dir, 'lfs-download-'));
    try {
      const said = await download(repository, wanted, dir);
      for (const oid of new Set(wanted.map((pointer) => pointer.oid))) await takeIn(mirror, join(dir, 'lfs'), oid);
      return said;
    } finally {
      await rm(dir, { recursive: true, force: true });
    }
  });
  for (const { path, mode, oid } of wanted) {
    const blob = await readFile(recordPath(mirror, oid), 'utf8').catch(() => null);
    if (blob) files.found.push({ path, mode, blob });
    else files.missing.push({ path, reason });
  }
  return files;
}
