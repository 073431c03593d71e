import { filePattern, TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import type { TraceSyntax } from '../../workspace/ecosystems/frames.ts';
import type { Frame } from './parse-frames.ts';
import { isLibraryPath, type PathMatch, type RepositoryPaths } from './repository-paths.ts';

export interface DefiningFile {
  path: string;
  /** The names that it defines, or at least those in the frames. */
  defines: string[];
}

const ENTRY_FILE = filePattern('packageEntry');
const TOP_LEVEL_DOMAIN = /^(?:com|org|net|io|dev)$/;
// Any library may have a class of the same name.
const NAMESAKE_LIKELIHOOD = 0.25;

/** `LineItem`, `line_item` and `line-item` are one name. */
function plain(name: string): string {
  return name.replace(/[_-]/g, '').toLowerCase();
}

/** The name that a file goes by in code. `Cart+Totals.swift` and `Cart.Designer.cs` are parts of `Cart`. */
function moduleOf(path: string): string {
  return plain((path.split('/').at(ENTRY_FILE.test(path) ? -2 : -1) ?? '').replace(/[.+].*/, ''));
}

function syntaxOf({ runtime }: Frame): TraceSyntax | undefined {
  return TRACES.find((syntax) => syntax.runtime === runtime);
}

/** The namespaces, the class and the function of a frame, outermost first. */
export function namesIn(frame: Frame): string[] {
  const symbol = syntaxOf(frame)?.plainSymbol?.(frame.symbol ?? '') ?? frame.symbol ?? '';
  const bare = symbol
    .replace(/\(.*| \[as .*/, '')
    .replace(/<init>/, 'new')
    .replace(/<.*>|\{.*\}/g, '');
  return bare.match(/[A-Za-z_]\w*/g) ?? [];
}

/** Finds a frame's file by its path or, where it has none or only a bundle's, by the names of its class and function. */
export class FrameFiles {
  private readonly byModule = new Map<string, string[]>();
  private readonly byDefinition = new Map<string, string[]>();

  constructor(
    private readonly paths: RepositoryPaths,
    files: DefiningFile[],
  ) {
    const add = (index: Map<string, string[]>, key: string, path: string): void => {
      if (!index.get(key)?.push(path)) index.set(key, [path]);
    };
    for (const { path, defines } of files) {
      add(this.byModule, moduleOf(path), path);
      for (const name of defines) add(this.byDefinition, name, path);
    }
  }

  match(frame: Frame): PathMatch[] {
    const { file, symbol, fromRoot } = frame;
    const byPath = file === null ? [] : this.paths.match(file, frame);
    const syntax = syntaxOf(frame);
    if (byPath.length > 0 || !symbol || !syntax || syntax.ownSymbols?.test(symbol)) return byPath;
    const names = namesIn(frame);
    if (file === null) return this.named(names, syntax, frame.package);
    // The file is a bundle, or the reporter's own. Only a class with that very method speaks for the former.
    return fromRoot || isLibraryPath(file) ? [] : shared(this.definingBoth(names, syntax), 0.5);
  }

  private definingBoth(names: string[], { sources }: TraceSyntax): string[] {
    const [ofClass = [], ofMethod = []] = names.slice(-2).map((name) => this.byDefinition.get(name) ?? []);
    return ofClass.filter((path) => sources.test(path) && ofMethod.includes(path));
  }

  /** The innermost class or module that has a file of its name, or else a definition. */
  private named(names: string[], syntax: TraceSyntax, owner: string | undefined): PathMatch[] {
    const inLanguage = (paths: string[] = []): string[] => paths.filter((path) => syntax.sources.test(path));
    const last = names.length - 1;
    for (let at = last - 1; at >= Math.max(0, last - 2); at--) {
      const name = names[at] ?? '';
      const called = inLanguage(this.byModule.get(plain(name)));
      const paths = called.length > 0 ? called : inLanguage(this.byDefinition.get(name));
      if (paths.length > 0) return this.within(names.slice(0, at), paths, owner);
    }
    // A function outside any class. Those of a class that is not here are somebody else's.
    const isFree = !/^[A-Z]/.test(names[last - 1] ?? '');
    return isFree ? this.within(names.slice(0, last), inLanguage(this.byDefinition.get(names[last] ?? '')), owner) : [];
  }

  /** Those of `paths` whose folders have most of the `namespaces`. */
  private within(namespaces: string[], paths: string[], owner: string | undefined): PathMatch[] {
    const packages = [...this.paths.packages].map(plain);
    const given = namespaces.length === 0 && owner ? [owner] : namespaces;
    const wanted = given.map(plain).filter((name) => !TOP_LEVEL_DOMAIN.test(name));
    const fits = paths.map((path) => {
      const folders = [...packages, ...path.split(/[/.]/).map(plain)];
      return wanted.filter((name) => folders.includes(name)).length;
    });
    const best = fits.reduce((most, fit) => Math.max(most, fit), 0);
    const likeliest = paths.filter((_, at) => fits[at] === best);
    return shared(likeliest, best >= wanted.length / 2 ? 1 : NAMESAKE_LIKELIHOOD);
  }
}

function shared(paths: string[], likelihood: number): PathMatch[] {
  return paths.map((path) => ({ path, likelihood: likelihood / paths.length }));
}
