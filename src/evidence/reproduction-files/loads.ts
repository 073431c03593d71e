import { posix } from 'node:path';
import { codePattern, filePattern, filePatterns } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isTestPath } from '../../workspace/ecosystems/paths.ts';

const IMPORT_WORD = codePattern('importWord', /require\w*|import|from|use|source|include\w*|load/).source;
const IMPORT_LINE = new RegExp(String.raw`^.*\b${IMPORT_WORD}\b.*$`, 'gm');
const KEYWORD = new RegExp(`^${IMPORT_WORD}$`);
const PACKAGE_ENTRY = filePattern('packageEntry');
const TEST_SET_UP = filePattern('testSetUp');
const DECLARATION = /\b(?:def|func|function|fn|class|type|var|const|exports\.)\s*(?:\([^)]*\) )?(\w{3,})/g;
const FAMILIES = filePatterns('oneLanguage');
const FOLDER_SET_UP = filePattern('folderSetUp');
const SHARES_CLASSES = filePattern('sharesClasses');
const SNAPSHOT = filePattern('snapshot', '*.snap');

export function stemOf(path: string): string {
  return posix.basename(path).replace(/(?<=.)\.[^.]*$/, '');
}

export function sameLanguage(one: string, other: string): boolean {
  const family = FAMILIES.find((pattern) => pattern.test(one));
  return family ? family.test(other) : posix.extname(one) === posix.extname(other);
}

function isUnder(path: string, folder: string): boolean {
  return folder === '.' || path.startsWith(`${folder}/`);
}

/** Where a test's data may lie: in the folder of tests that holds it, or else beside it. */
function areaOf(loader: string): string {
  return /^(?:.*?\/)??(?:tests?|specs?|__tests__)(?=\/)/.exec(loader)?.[0] ?? posix.dirname(loader);
}

/** Of files that share a name, those that share most folders with `loader`. */
function nearest(loader: string, paths: string[]): string[] {
  for (let folder = posix.dirname(loader); ; folder = posix.dirname(folder)) {
    const direct = paths.filter((path) => posix.dirname(path) === folder);
    const below = direct.length > 0 ? direct : paths.filter((path) => isUnder(path, folder));
    if (below.length > 0 || folder === '.') return below;
  }
}

export function identifiersIn(text: string): Set<string> {
  return new Set(text.match(/\w{3,}/g));
}

/** The functions, types and constants of `helper` whose names `user` holds. */
export function namesUsed(helper: string, user: string): string[] {
  const used = identifiersIn(user);
  return [...new Set(Array.from(helper.matchAll(DECLARATION), ([, name = '']) => name))].filter((name) =>
    used.has(name),
  );
}

/** Tells by their text which files a script loads. It knows no language's rules, only that a file is loaded by name. */
export class FileNames {
  private readonly byName = new Map<string, string[]>();
  private readonly byFolder = new Map<string, string[]>();
  private readonly setUps: string[];

  constructor(paths: string[]) {
    const add = (index: Map<string, string[]>, key: string, path: string): void => {
      if (!index.get(key)?.push(path)) index.set(key, [path]);
    };
    for (const path of paths) {
      const folders = path.split('/').slice(0, -1);
      const names = [posix.basename(path), stemOf(path), ...(PACKAGE_ENTRY.test(path) ? folders.slice(-1) : [])];
      for (const name of new Set(names)) add(this.byName, name, path);
      if (!isCodePath(path)) for (const folder of new Set(folders)) add(this.byFolder, folder, path);
    }
    this.setUps = paths.filter((path) => TEST_SET_UP.test(path) || (isTestPath(path) && FOLDER_SET_UP.test(path)));
  }

  loadedBy(loader: string, text: string): string[] {
    const literals = Array.from(text.matchAll(/(?=["'`]([^"'`\n]{1,200})["'`])/g), ([, literal = '']) => literal);
    const named = [
      ...this.byPath(loader, text, literals),
      ...this.imported(loader, text),
      ...this.byStem(loader, literals),
    ];
    const all = [...named, ...this.inFolders(loader, literals, named), ...this.implied(loader)];
    return [...new Set(all)].filter((path) => path !== loader);
  }

  private byPath(loader: string, text: string, literals: string[]): string[] {
    const words = new Set([...(text.match(/[\p{L}\p{N}_@./-]+/gu) ?? []), ...literals]);
    return [...words].flatMap((word) => {
      const tail = word.replace(/^(\.{0,2}\/)+/, '');
      const name = posix.basename(tail);
      const paths = this.byName.get(name)?.filter((path) => posix.basename(path) === name) ?? [];
      const beside = posix.join(posix.dirname(loader), word);
      if (paths.includes(beside) && /[./]/.test(word)) return [beside];
      const fitting = paths.filter((path) => `/${path}`.endsWith(`/${tail}`) || tail.endsWith(`/${path}`));
      return /[./]/.test(word) ? nearest(loader, fitting) : [];
    });
  }

  private imported(loader: string, text: string): string[] {
    const imports = (text.match(IMPORT_LINE) ?? []).join('\n');
    // A class of the same package is used without an import.
    const classes = SHARES_CLASSES.test(loader) ? (text.match(/\b[A-Z]\w+/g) ?? []) : [];
    const names = new Set([...(imports.match(/[\w-]+/g) ?? []), ...(imports.match(/[\w.-]+/g) ?? []), ...classes]);
    return [...names].flatMap((name) => {
      // A keyword may also be the name of every package's entry file.
      if (KEYWORD.test(name) && PACKAGE_ENTRY.test(`${name}.`)) return [];
      const paths = this.byName.get(name)?.filter((path) => sameLanguage(loader, path)) ?? [];
      const spelt = paths.filter((path) => imports.includes(`${posix.basename(posix.dirname(path))}/${name}`));
      return nearest(loader, spelt.length > 0 ? spelt : paths);
    });
  }

  /** As in `fixture('order')`, where a helper adds the folder and the ending. */
  private byStem(loader: string, literals: string[]): string[] {
    const fixtures = (name: string): string[] =>
      this.byName
        .get(posix.basename(name))
        ?.filter((path) => isTestPath(path) && !isCodePath(path) && isUnder(path, areaOf(loader))) ?? [];
    return [...new Set(literals)].flatMap((literal) => nearest(loader, fixtures(literal)));
  }

  /** The data in a folder that is named without any of its files: the script lists it, or builds the names. */
  private inFolders(loader: string, literals: string[], named: string[]): string[] {
    return [...new Set(literals)].flatMap((literal) => {
      const fixed = literal.replace(/^\$?\{[^}]*\}/, '').replace(/[^/]*[*{$%].*/, '');
      const ending = fixed === literal ? '' : (/\.\w+$/.exec(literal)?.[0] ?? '');
      const paths = this.byFolder.get(posix.basename(fixed)) ?? [];
      const isDataFolder = !/^(tests?|specs?|src|lib)$/.test(posix.basename(fixed));
      if (!isDataFolder || named.some((path) => paths.includes(path))) return [];
      return paths.filter((path) => path.endsWith(ending) && isUnder(path, areaOf(loader)));
    });
  }

  /** What a test runner loads for a test without being told: set-up files above it, and its snapshots. */
  private implied(loader: string): string[] {
    if (!isTestPath(loader)) return [];
    const setUps = this.setUps.filter((path) => sameLanguage(loader, path) && isUnder(loader, posix.dirname(path)));
    const snapshots = [posix.basename(loader), stemOf(loader)].flatMap((name) => this.byName.get(name) ?? []);
    return [...setUps, ...snapshots.filter((path) => SNAPSHOT.test(path))];
  }
}
