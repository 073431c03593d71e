import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { firstLine, shortSha } from '../../domain/text.ts';
import { splitNul, tryGit } from './git.ts';
import { commonGitDir, localFolder, upstreamOf } from './local-repository.ts';
import type { Mirror, TreeEntry } from './mirror.ts';
import { ALL_REFS, DEFAULT_TIP, forgetRefs } from './refs.ts';
import { type Remote, withoutCredentials } from './remote.ts';
import { httpOrigin, overHttp, resolveSubmoduleUrl } from './submodule-urls.ts';

export const SUBMODULE_MODE = '160000';

/** The project's repository or one of its submodules, and where its content can be had. */
export interface Repository {
  mirror: Mirror;
  /** What relative URLs start from. */
  url: string;
  /** The user's own copy on this machine. */
  local: { gitDir: string; root: string } | null;
  /** Whether the project's default branch, or the user, chose it. Only then may it name others to fetch. */
  trusted: boolean;
  /** The forge's token, which is for one origin. */
  credentials?: Remote['credentials'];
}

interface Declared {
  name: string;
  path?: string;
  url?: string;
  update?: string;
}

export type Submodule = { path: string; name: string; commit: string } & (
  | { repository: Repository }
  | { missing: string }
);

/** As for `git clone --recurse-submodules`: no local path and no helper program, unless the user's git config allows it. */
const AS_SUBMODULE = { GIT_PROTOCOL_FROM_USER: '0' };
const ANONYMOUS = {
  ...{ GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1', GIT_CONFIG_COUNT: '0', GIT_CONFIG_PARAMETERS: '' },
  ...{ HOME: '/dev/null', GIT_ASKPASS: '', SSH_ASKPASS: '', GIT_ALLOW_PROTOCOL: 'https:http' },
};

export async function projectRepository(mirror: Mirror): Promise<Repository> {
  const { url, credentials } = mirror.remote;
  const root = localFolder(url);
  const gitDir = root && (await commonGitDir(root));
  const upstream = root && (await upstreamOf(root));
  return { mirror, url: upstream ?? url, local: root && gitDir ? { gitDir, root } : null, trusted: true, credentials };
}

function parseDeclared(listing: string): Declared[] {
  const byName = new Map<string, Declared>();
  for (const line of splitNul(listing)) {
    const [, name, key, value] = /^submodule\.([^\n]+)\.(path|url|update)\n(.*)$/s.exec(line) ?? [];
    if (name && key) byName.set(name, { ...byName.get(name), name, [key]: value });
  }
  return [...byName.values()];
}

function declaredIn(mirror: Mirror, blob: string): Promise<Declared[]> {
  return mirror.once(blob, 'submodules', async () => {
    const { stdout } = await mirror.try(['config', '-z', '--no-includes', '--blob', blob, '--list']);
    return parseDeclared(stdout.toString());
  });
}

/** Every submodule that the default branch has ever named, newest first. Anyone may write a pull request's. */
async function declaredByDefaultBranch({ mirror, trusted }: Repository): Promise<Declared[]> {
  if (!trusted) return [];
  const log = ['log', '--full-history', '-m', '--raw', '--no-abbrev', '--format=', DEFAULT_TIP, '--', '.gitmodules'];
  const changes = (await mirror.try(log)).stdout.toString().matchAll(/^:\d+ 100\d+ \w+ (\w+) /gm);
  const declared: Declared[] = [];
  for (const blob of new Set(Array.from(changes, ([, id = '']) => id)))
    declared.push(...(await declaredIn(mirror, blob)));
  return declared;
}

/** The user's copy: where git keeps it, or a clone that was made in place and then added. */
async function localCopy({ local }: Repository, name: string, path: string): Promise<Repository['local']> {
  if (!local) return null;
  const root = join(local.root, path);
  const kept = join(local.gitDir, 'modules', name);
  if (!name.split(/[/\\]/).includes('..') && (await commonGitDir(kept)) === kept) return { gitDir: kept, root };
  const { stdout } = await tryGit(['-C', local.root, 'ls-files', '-z', '--stage', '--', `:(literal)${path}`]);
  const isTheirs = splitNul(stdout.toString()).some(
    (line) => line.startsWith(SUBMODULE_MODE) && line.endsWith(`\t${path}`),
  );
  const gitDir = isTheirs && (await commonGitDir(root));
  return gitDir ? { gitDir: await realpath(gitDir), root } : null;
}

async function configuredUrl({ local }: Repository, name: string): Promise<string | null> {
  if (!local) return null;
  const { stdout } = await tryGit(['config', '--file', join(local.gitDir, 'config'), '--get', `submodule.${name}.url`]);
  return stdout.toString().trim() || null;
}

/** The token goes to the origin that it is for, and to no other. */
export function remoteAt(url: string, { url: own, credentials }: Repository, env: Record<string, string> = {}): Remote {
  const isSameOrigin = httpOrigin(url) !== null && httpOrigin(url) === httpOrigin(own);
  return { url, credentials: async () => ({ ...(isSameOrigin && (await credentials?.())), ...env }) };
}

interface Sources {
  /** In the order to try them. */
  trusted: Remote[];
  /** A URL that only this commit names, on a host that the project uses already. */
  anonymous: Remote | null;
  /** The submodule's own URL, and whether the user or the default branch named it. */
  url: string;
  vouchedFor: boolean;
}

async function sourcesOf(parent: Repository, declared: Declared, local: Repository['local']): Promise<Sources> {
  const resolved = ({ url }: Declared): string[] =>
    [url && resolveSubmoduleUrl(url, parent.url)].filter((one): one is string => Boolean(one));
  const known = await declaredByDefaultBranch(parent);
  const [own] = resolved(declared);
  const isKnown = own !== undefined && known.flatMap(resolved).includes(own);
  // An old commit's URL may be dead, while a newer one serves the same history.
  const named = [...(isKnown ? [own] : []), ...known.filter(({ name }) => name === declared.name).flatMap(resolved)];
  const urls = [...new Set(named.flatMap((url) => [overHttp(url, parent.url) ?? url, url]))];
  const configured = await configuredUrl(parent, declared.name);
  const trusted = [
    ...[local?.gitDir, configured].flatMap((url) => (url ? [remoteAt(url, parent)] : [])),
    ...urls.filter((url) => url !== configured).map((url) => remoteAt(url, parent, AS_SUBMODULE)),
  ];
  const origins = [parent.url, ...known.flatMap(resolved)].map(httpOrigin).filter((origin) => origin !== null);
  const open = own && !isKnown ? (overHttp(own, parent.url) ?? own) : '';
  const anonymous = origins.includes(httpOrigin(open) ?? '') ? { url: open, credentials: async () => ANONYMOUS } : null;
  const vouched = configured ?? urls[0];
  return { trusted, anonymous, url: vouched ?? own ?? '', vouchedFor: trusted.length > 0 };
}

/** Null once the mirror has the commit, else the reason. */
async function fetchCommit(mirror: Mirror, commit: string, { trusted, anonymous }: Sources): Promise<string | null> {
  if (await mirror.holdsWhole(commit)) return null;
  let reason = 'neither the default branch nor your checkout names its URL';
  for (const source of [...trusted, ...(anonymous ? [anonymous] : [])]) {
    const remote = mirror.reach(source);
    // What nobody vouched for must not become the default branch, which vouches for nested submodules.
    if (source !== anonymous) await remote.fetch(ALL_REFS, ['--update-shallow']);
    await forgetRefs(mirror.dir);
    if (await mirror.holdsWhole(commit)) return null;
    const result = await remote.fetch([`${commit}:refs/warroom/commits/${commit}`], ['--update-shallow']);
    if (await mirror.holdsWhole(commit)) return null;
    reason = `${withoutCredentials(source.url)}: ${firstLine(result.stderr).replace(/^fatal: /, '')}`;
  }
  return reason;
}

async function openSubmodule(
  parent: Repository,
  declared: Declared,
  { path, blob: commit }: TreeEntry,
): Promise<Submodule> {
  const { name } = declared;
  const mirror = await parent.mirror.submodule(name);
  const local = await localCopy(parent, name, path);
  const sources = await sourcesOf(parent, declared, local);
  const reason = await fetchCommit(mirror, commit, sources);
  if (reason !== null) return { path, name, commit, missing: `${shortSha(commit)} could not be fetched (${reason})` };
  const isSameOrigin = httpOrigin(sources.url) === httpOrigin(parent.url);
  const credentials = isSameOrigin && sources.vouchedFor ? parent.credentials : undefined;
  return {
    path,
    name,
    commit,
    repository: { mirror, url: sources.url, local, trusted: sources.vouchedFor, credentials },
  };
}

/** The submodules of a tree that a recursive clone would fill, fetched if need be. */
export async function submodulesOf(parent: Repository, entries: TreeEntry[]): Promise<Submodule[]> {
  const file = entries.find(({ path }) => path === '.gitmodules');
  const declared = file ? await declaredIn(parent.mirror, file.blob) : [];
  const submodules: Submodule[] = [];
  for (const entry of entries.filter(({ mode }) => mode === SUBMODULE_MODE)) {
    const own = declared.find(({ path }) => path === entry.path);
    if (!own || own.update === 'none') continue;
    const question = `submodule ${parent.mirror.fetches} ${JSON.stringify(own)}`;
    submodules.push(await parent.mirror.once(entry.blob, question, () => openSubmodule(parent, own, entry)));
  }
  return submodules;
}
