import { basename, join } from 'node:path';
import { foldersBeside, listFolder } from '../build-folders.ts';
import type { BuildRules, BuiltTree, Download, UserSettings } from '../ecosystem.ts';

const FINGERPRINTS = '.fingerprint';
const UNIT_FOLDERS = [FINGERPRINTS, 'build', 'deps'];
const OWN_FILES = ['.rustc_info.json', 'CACHEDIR.TAG'];
const HASH = /-([0-9a-f]{16})(?:\.|$)/;

/** Cargo takes a vendored package to be the same for as long as its version is. */
const isVendored = (path: string): boolean => basename(path) === '.cargo-checksum.json';

/** Such as `debug`, or `x86_64-unknown-linux-musl/release`. */
async function profilesIn(target: string, folder = '.', depth = 3): Promise<string[]> {
  const { folders } = await listFolder(join(target, folder));
  if (folders.includes(FINGERPRINTS)) return [folder];
  if (depth === 0) return [];
  return (await Promise.all(folders.map((name) => profilesIn(target, join(folder, name), depth - 1)))).flat();
}

/** The programs of an earlier tree would still run after a build that failed. Cargo links them again at no cost. */
async function results(target: string): Promise<string[]> {
  const profiles = await profilesIn(target);
  const programs: string[] = [];
  for (const profile of profiles) {
    const { files, folders } = await listFolder(join(target, profile));
    const examples = folders.includes('examples') ? (await listFolder(join(target, profile, 'examples'))).files : [];
    const names = [...files, ...examples.filter((name) => !HASH.test(name)).map((name) => `examples/${name}`)];
    programs.push(...names.filter((name) => !name.startsWith('.')).map((name) => join(profile, name)));
  }
  const isCargos = (name: string): boolean =>
    OWN_FILES.includes(name) || profiles.some((x) => x.split('/')[0] === name);
  const leftByTests = Object.values(await listFolder(target))
    .flat()
    .filter((name) => !isCargos(name));
  return [...leftByTests, ...programs];
}

/** Those that the manifests in the tree name are the project's own, as a library need not commit a lock file. */
async function ownPackages({ paths, read }: BuiltTree): Promise<Set<string>> {
  const manifests = await Promise.all(
    paths()
      .filter((path) => basename(path) === 'Cargo.toml')
      .map(read),
  );
  const names = manifests.flatMap((text) => [...text.matchAll(/\bname\s*=\s*["']([^"']+)["']/g)]);
  return new Set(names.map(([, name = '']) => name));
}

async function parts(target: string, tree: BuiltTree): Promise<string[]> {
  const own = await ownPackages(tree);
  const found: string[] = [];
  for (const profile of await profilesIn(target)) {
    const { folders } = await listFolder(join(target, profile));
    const units = (await listFolder(join(target, profile, FINGERPRINTS))).folders;
    const hashes = new Set(units.filter((unit) => !own.has(unit.replace(HASH, ''))).map((x) => HASH.exec(x)?.[1]));
    for (const folder of UNIT_FOLDERS.filter((name) => folders.includes(name))) {
      const names = Object.values(await listFolder(join(target, profile, folder))).flat();
      const wanted = names.filter((name) => hashes.has(HASH.exec(name)?.[1] ?? ''));
      found.push(...wanted.map((name) => join(profile, folder, name)));
    }
  }
  return found;
}

export const cargoBuilds: BuildRules = {
  outputs: foldersBeside(['Cargo.toml'], ['target']),
  spoiledBy: ({ path }) => isVendored(path),
  results,
  survivesKill: true,
  thirdParty: {
    applies: ({ paths }) => paths().some((path) => basename(path) === 'Cargo.toml') && !paths().some(isVendored),
    parts,
  },
};

const LOCKED_CRATE = /^name = "([\w-]+)"\r?\nversion = "([\w.+-]+)"\r?\nsource = .*\r?\nchecksum = "(\w+)"/gm;

/** The crates that `Cargo.lock` names, from whichever registry has one with that checksum. */
export async function crateDownloads(lock: string, { env, home }: UserSettings): Promise<Download[]> {
  const cache = join(env.CARGO_HOME ?? join(home, '.cargo'), 'registry/cache');
  const registries = (await listFolder(cache)).folders;
  return [...lock.matchAll(LOCKED_CRATE)].flatMap(([, name, version, hex = '']) =>
    registries.map((registry) => {
      const path = `${registry}/${name}-${version}.crate`;
      return { from: join(cache, path), to: `cargo/registry/cache/${path}`, hash: { algorithm: 'sha256', hex } };
    }),
  );
}
