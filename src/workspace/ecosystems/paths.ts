const TEST_FOLDER =
  /(^|\/)(tests?|specs?|__tests__|__mocks__|__snapshots__|__fixtures__|testdata|tap-snapshots|e2e|cypress)\//i;
const TEST_FILE =
  /(^|\/)(tests?\.\w+|conftest\.py|test[_-][^/]+\.(py|rb|sh|[cm]?[jt]s|c|cc|cpp)|[^/]+[._-](test|spec|cy)\.\w+|[^/]+_tests\.\w+|[^/]+\.snap|[^/]*[a-z0-9](Tests?|IT)\.(java|kt|scala|cs|php|swift))$/;
const REPRODUCTION_NAME = /(^|[/._-])repro(duc(e|er|tion))?s?([/._\d-]|$)/i;
const CHANGELOG =
  /(^|\/)((change(log|s)|history|news|release[-_ ]?notes|releases)(\.(md|markdown|rst|txt|adoc|rdoc))?$|(\.changeset|changelog\.d|newsfragments)\/)/i;
const PROSE_FILE =
  /\.(md|mdx|markdown|rst|adoc|rdoc)$|(^|\/)(readme|licen[cs]e|copying|authors|contributors|notice|todo)(\.txt)?$/i;
const DOC_ASSET = /^(docs?|documentation|man)\/.*\.(txt|html?|png|jpe?g|gif|svg|pdf|\d)$/i;
const GENERATED =
  /(^|\/)(node_modules|vendor|dist)\/|[.-]min\.(m?js|css)$|\.(m?js|css)\.map$|(^|\/)([^/]*[.-]lockb?(\.json|\.yaml)?|go\.sum)$/;
const SOURCE_FILE =
  /\.([cm]?[jt]sx?|vue|svelte|py|go|rs|rb|java|kt|scala|exs?|erl|php|cs|swift|c|cc|cpp|h|hpp|sh|lua|dart)$/;

/** Tests, and what only they use: fixtures, snapshots, mocks and helpers. */
export function isTestPath(path: string): boolean {
  return TEST_FOLDER.test(path) || TEST_FILE.test(path);
}

export function isReproductionPath(path: string): boolean {
  return REPRODUCTION_NAME.test(path);
}

function isChangelogPath(path: string): boolean {
  return CHANGELOG.test(path);
}

/** Prose for people, changelogs included. A Markdown fixture is a test's, not a doc. */
export function isDocPath(path: string): boolean {
  return !isTestPath(path) && (isChangelogPath(path) || PROSE_FILE.test(path) || DOC_ASSET.test(path));
}

/** Built, vendored and lock files, which nobody edits by hand. */
export function isGeneratedPath(path: string): boolean {
  return GENERATED.test(path);
}

/** Written in a programming language, whether product or test. */
export function isCodePath(path: string): boolean {
  return SOURCE_FILE.test(path);
}

/** What the product is made of: neither tests nor docs. */
export function isProductPath(path: string): boolean {
  return !isTestPath(path) && !isDocPath(path);
}
