import { isInDir } from '../../domain/project-dir.ts';
import { anyOf, TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import type { Place } from '../../workspace/ecosystems/frames.ts';

// Folders into which a runtime or a package manager installs other people's code. The last one in a path counts.
const INSTALLED = new RegExp(`^(?:.*/)?${anyOf(TRACES.map(({ packageFolder }) => packageFolder))}/(.+)$`);
const RUNTIME = new RegExp(anyOf([/^</, ...TRACES.map(({ ownFiles }) => ownFiles)]), 'i');
const BUILD_FOLDER = /^(?:dist|build|out|lib|esm|cjs)$/;

/** Forward slashes, and no scheme, host, drive, query or `..`. */
function segmentsOf(printed: string): string[] {
  const path = TRACES.reduce((full, { fullPath }) => fullPath?.(full) ?? full, printed)
    .replaceAll('\\', '/')
    .replace(/^[a-z][a-z-]+:\/\/[^/]*/, '')
    .replace(/^\/?[A-Za-z]:\//, '/')
    .replace(/[?#].*/, '');
  const segments: string[] = [];
  for (const segment of path.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments;
}

/** A compiled file stands for its source, and Windows ignores case. */
function keyOf(name: string): string {
  return TRACES.reduce((key, { compiledName }) => compiledName?.(key) ?? key, name).toLowerCase();
}

function sharedTail(printed: string[], path: string[]): number {
  let count = 1;
  while (count < Math.min(printed.length, path.length)) {
    const [theirs = '', ours = ''] = [printed.at(-1 - count), path.at(-1 - count)];
    if (theirs.toLowerCase() !== ours.toLowerCase() && !(BUILD_FOLDER.test(theirs) && ours === 'src')) break;
    count++;
  }
  return count;
}

const VERSION = /(?<=.)(?:[@-]v?\d+\..*|-[\da-f]{12,16})$/;

/** The folders that name the installed package which holds a file, without its version; null for the application's own file. */
function installedPackage(segments: string[]): string[] | null {
  const inside = INSTALLED.exec(segments.join('/'))?.[1]?.split('/');
  if (!inside) return null;
  const versioned = inside.slice(0, -1).findIndex((folder) => VERSION.test(folder));
  const length = versioned >= 0 ? versioned + 1 : inside[0]?.startsWith('@') ? 2 : 1;
  return inside.slice(0, length).map((folder) => folder.replace(VERSION, ''));
}

/** Whether the file is the runtime's or an installed package's. */
export function isLibraryPath(printed: string): boolean {
  return installedPackage(segmentsOf(printed)) !== null || RUNTIME.test(printed.replaceAll('\\', '/'));
}

export interface PathMatch {
  path: string;
  /** 1 if nothing speaks against it. Files that fit equally share it, and it halves if only the file's name fits. */
  likelihood: number;
}

/** Maps the paths that traces print, from containers, Windows, bundlers and installed copies, to a repository's. */
export class RepositoryPaths {
  private readonly byName = new Map<string, string[][]>();
  readonly packages: Set<string>;

  /** `packages` are the names under which the repository itself may be installed. Commands run in `dir`. */
  constructor(
    paths: Iterable<string>,
    packages: Iterable<string> = [],
    private readonly dir = '',
  ) {
    this.packages = new Set([...packages].map((name) => name.toLowerCase()));
    for (const path of paths) {
      const segments = path.split('/');
      const key = keyOf(segments.at(-1) ?? '');
      const namesakes = this.byName.get(key) ?? [];
      if (namesakes.push(segments) === 1) this.byName.set(key, namesakes);
    }
  }

  /** The files that end most like `printed`: several if it is ambiguous, none if it is somebody else's. */
  match(printed: string, told: Pick<Place, 'fromRoot' | 'package'> = {}): PathMatch[] {
    const segments = segmentsOf(printed);
    const installed = installedPackage(segments);
    if (!installed && RUNTIME.test(printed.replaceAll('\\', '/'))) return [];
    const matches = (this.byName.get(keyOf(segments.at(-1) ?? '')) ?? [])
      .filter((path) => !installed || this.provides(installed, segments, path))
      .filter((path) => !told.fromRoot || this.isWholly(segments, path, told.package))
      .map((path) => {
        const shared = sharedTail(segments, path);
        const exactName = path.at(-1) === segments.at(-1);
        const isOwn = this.dir !== '' && isInDir(path.join('/'), this.dir);
        const whole = shared === path.length || (isOwn && shared === path.length - this.dir.split('/').length);
        return { path, shared, whole, fit: shared * 8 + (whole ? 4 : 0) + (isOwn ? 2 : 0) + (exactName ? 1 : 0) };
      });
    const best = matches.reduce((most, { fit }) => Math.max(most, fit), 0);
    const likeliest = matches.filter(({ fit }) => fit === best);
    return likeliest.map(({ path, shared, whole }) => {
      const nameOnly = shared === 1 && !whole && segments.length > 1;
      return { path: path.join('/'), likelihood: (nameOnly ? 0.5 : 1) / likeliest.length };
    });
  }

  private provides(installed: string[], printed: string[], path: string[]): boolean {
    if (this.packages.has(installed.join('/').toLowerCase()) || path.includes(installed.at(-1) ?? '')) return true;
    // Nothing in the path shows that a name such as `acme/shop` has two parts.
    const folders = `/${printed.join('/').toLowerCase()}`;
    return [...this.packages].some((name) => name.startsWith(`${installed[0]}/`) && folders.includes(`/${name}/`));
  }

  private isWholly(printed: string[], path: string[], owner: string | undefined): boolean {
    if (sharedTail(printed, path) < Math.min(printed.length, path.length)) return false;
    // The manifests tell the name of the package at the root, but not of those in folders.
    const isAtRoot = path.length === printed.length && this.packages.size > 0;
    return !owner || !isAtRoot || this.packages.has(owner.toLowerCase());
  }
}
