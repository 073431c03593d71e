import { posix } from 'node:path';
import { filePattern } from './ecosystems.ts';

const TEST_FOLDER = /(^|\/)(tests?|specs?|testdata|e2e)\//i;
const TEST_NAME = /(^|\/)(tests?|[^/]+[._-](test|spec|cy)|[^/]+_tests)\.\w+$/;
const TEST_FILE = filePattern('test', '*.snap');
const REPRODUCTION_NAME = /(^|[/._-])repro(duc(e|er|tion))?s?([/._\d-]|$)/i;
const CHECKER_NAME = /(^|[/._-])(check|verify|smoke|assert|bug|issue|regression)s?([._\d-][^/]*)?$/i;
const CHANGELOG =
  /(^|\/)((change(log|s)|history|news|release[-_ ]?notes|releases)(\.(md|markdown|rst|txt|adoc|rdoc))?$|(\.changeset|changelog\.d|newsfragments)\/)/i;
const PROSE_FILE =
  /\.(md|mdx|markdown|rst|adoc|rdoc)$|(^|\/)(readme|licen[cs]e|copying|authors|contributors|notice|todo)(\.txt)?$/i;
const DOC_ASSET = /^(docs?|documentation|man)\/.*\.(txt|html?|png|jpe?g|gif|svg|pdf|\d)$/i;
const LOCK_FILE = filePattern('lock', '*.lock', '*[.-]lock.{json,yaml}');
const VENDORED = filePattern('vendored', '{,_}vendor{,ed}/', 'third{,_,-}party/', 'ThirdParty/');
const MINIFIED = filePattern('minified');
const GENERATED = filePattern('generated', 'dist/', '__generated__/', '*.snap');
const GENERATED_NAME = /\.(pb|generated)\.\w+$/;
const SOURCE_FILE = filePattern('source');

/** Tests, and what only they use: fixtures, snapshots, mocks and helpers. */
export function isTestPath(path: string): boolean {
  return TEST_FOLDER.test(path) || TEST_NAME.test(path) || TEST_FILE.test(path);
}

export function isReproductionPath(path: string): boolean {
  return REPRODUCTION_NAME.test(path);
}

/** By its name, it checks the product and is no part of it. */
export function isCheckPath(path: string): boolean {
  return isTestPath(path) || isReproductionPath(path) || CHECKER_NAME.test(path);
}

export function isChangelogPath(path: string): boolean {
  return CHANGELOG.test(path);
}

/** Prose for people, changelogs included. A Markdown fixture is a test's, not a doc. */
export function isDocPath(path: string): boolean {
  return !isTestPath(path) && (isChangelogPath(path) || PROSE_FILE.test(path) || DOC_ASSET.test(path));
}

export function isLockFile(path: string): boolean {
  return LOCK_FILE.test(path);
}

/** Lock files, minified code and source maps: no person reads them, wherever they are. */
export function isUnreadablePath(path: string): boolean {
  return LOCK_FILE.test(path) || MINIFIED.test(path);
}

export function isVendoredPath(path: string): boolean {
  return VENDORED.test(path);
}

/** Built, vendored and lock files, which nobody edits by hand. */
export function isGeneratedPath(path: string): boolean {
  return isUnreadablePath(path) || VENDORED.test(path) || GENERATED.test(path) || GENERATED_NAME.test(path);
}

/** Written in a programming language, whether product or test. */
export function isCodePath(path: string): boolean {
  return SOURCE_FILE.test(path);
}

/** What the product is made of: neither tests nor docs. */
export function isProductPath(path: string): boolean {
  return !isTestPath(path) && !isDocPath(path);
}

/** What a file and the test that is named after it have in common: `cart` for `Cart.java` and for `test_cart.py`. */
export function nameUnderTest(path: string): string {
  return (posix.basename(path).split('.')[0] ?? '').replace(/^(tests?|spec)_|_?(tests?|spec)$/gi, '').toLowerCase();
}
