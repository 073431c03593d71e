import { filePattern } from '../../workspace/ecosystems/ecosystems.ts';
import { isDocPath, isGeneratedPath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { TreeEntry } from '../../workspace/git/mirror.ts';
import type { Digest } from './digest.ts';

export type FileKind = 'source' | 'index' | 'declaration' | 'settings' | 'example' | 'test' | 'doc' | 'generated';

const ENV_FILE = /(^|\/)\.env|\.env$/i;
const MEDIA = /\.(png|jpe?g|gif|ico|webp|avif|pdf|woff2?|[ot]tf|eot|mp[34]|zip|gz|jar|mo|wasm)$/i;
const DOC_FOLDER = /^(docs?|documentation)\/|^\.github\//i;
// Only near the root: `com/example/` is where many a product lives.
const EXAMPLE = /^((?!(src|com|org)\/)[^/]+\/)?_?(examples?|samples?|demos?|bench(marks?)?|testing)\//i;
const DECLARATION = filePattern('declaration');
const SETTINGS = /\.(json|ya?ml|toml|ini|cfg|xml|txt|csv|svg|po|pot|mod|in|properties)$|(^|\/)\.[^/]+$/i;

/** Ordinary files, less media and the `.env` files that hold secrets. Nothing else is read or ranked. */
export function isSearchable({ mode, path }: TreeEntry): boolean {
  return mode.startsWith('100') && !ENV_FILE.test(path) && !MEDIA.test(path);
}

/** Whatever is not known to be something else is source, so that no language is left out. */
export function kindOf(path: string, { machineMade, isIndex }: Pick<Digest, 'machineMade' | 'isIndex'>): FileKind {
  if (isTestPath(path)) return 'test';
  if (isDocPath(path) || DOC_FOLDER.test(path)) return 'doc';
  if (machineMade || isGeneratedPath(path)) return 'generated';
  if (EXAMPLE.test(path)) return 'example';
  if (DECLARATION.test(path)) return 'declaration';
  if (SETTINGS.test(path)) return 'settings';
  return isIndex ? 'index' : 'source';
}

/** How likely a file of each kind is to be at fault, beside a source file with the same evidence. */
export const PRIORS: Record<FileKind, number> = {
  source: 1,
  index: 0.6,
  declaration: 0.6,
  settings: 0.6,
  example: 0.5,
  test: 0.3,
  doc: 0.3,
  generated: 0.2,
};
