/** Keys for readers, for those who import the package, and for tools other than a package manager. */
const NO_PART_OF_AN_INSTALL = [
  ...['description', 'keywords', 'author', 'contributors', 'maintainers', 'homepage', 'bugs', 'repository', 'funding'],
  ...['license', 'main', 'module', 'browser', 'types', 'typings', 'exports', 'files', 'sideEffects'],
  ...['jest', 'mocha', 'ava', 'tap', 'nyc', 'c8', 'eslintConfig', 'prettier', 'xo', 'standard'],
];
const RUN_BY_AN_INSTALL = /install$|prepare$|^(?:prepublish|(?:pre|post)?dependencies)$/i;

/** The scripts that an install runs, that `setup` names, or that one of those names. */
function scriptsInUse(scripts: Record<string, string>, setup: string): Record<string, string> {
  const used = new Set(Object.keys(scripts).filter((name) => RUN_BY_AN_INSTALL.test(name)));
  const callers = [setup, ...[...used].map((name) => String(scripts[name]))];
  // The loop also visits what it adds.
  for (const caller of callers) {
    // A pattern or a variable may stand for any name.
    if (/\*|\brun(?:-\w+)? +\S*[$/]/.test(caller)) return scripts;
    for (const name of Object.keys(scripts)) {
      if (used.has(name) || !caller.includes(name.replace(/^(?:pre|post)/, ''))) continue;
      used.add(name);
      callers.push(String(scripts[name]));
    }
  }
  return Object.fromEntries(Object.entries(scripts).filter(([name]) => used.has(name)));
}

/** The root's `package.json` or `package-lock.json`, less what cannot change an install. */
export function installedPart(text: string, setup: string): string {
  try {
    const manifest = JSON.parse(text);
    for (const key of NO_PART_OF_AN_INSTALL) delete manifest[key];
    manifest.scripts = scriptsInUse(manifest.scripts ?? {}, setup);
    // In a workspace, another package may ask for the root's version.
    if (!manifest.workspaces) {
      delete manifest.version;
      delete manifest.packages?.['']?.version;
    }
    return JSON.stringify(manifest);
  } catch {
    return text;
  }
}
