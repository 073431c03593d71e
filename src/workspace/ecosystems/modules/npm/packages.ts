import { parse as parseYaml } from 'yaml';
import { parseJson } from '../../../../domain/text.ts';
import {
  declarations,
  declarationsIn,
  JSON_ENTRY,
  type LockFormat,
  type Named,
  type PackageRules,
  pairs,
} from '../../packages.ts';

const SECTIONS = ['dependencies', 'devDependencies', 'optionalDependencies'] as const;
const CATALOG_ENTRY = /^ +['"]?(?<name>[@\w][\w@./-]*)['"]?: +['"]?(?<range>[~^]?\d[^'"\s]*)/;
const QUIETLY = '--package-lock-only --ignore-scripts --no-audit --no-fund';

type Sections<T> = Partial<Record<(typeof SECTIONS)[number], Record<string, T>>>;

interface Lock {
  packages?: Record<string, Sections<string> & { version?: string }>;
  /** Only this in the first format. */
  dependencies?: Record<string, Lock & { version: string }>;
}

function nestedVersions({ dependencies = {} }: Lock): Named[] {
  return Object.entries(dependencies).flatMap(([name, one]): Named[] => [[name, one.version], ...nestedVersions(one)]);
}

const npmLock = (file: string): LockFormat => ({
  file,
  versions(text) {
    const lock = (parseJson(text) ?? {}) as Lock;
    if (!lock.packages) return nestedVersions(lock);
    return Object.entries(lock.packages).flatMap(([path, { version }]): Named[] =>
      version && path.includes('node_modules/') ? [[path.replace(/^.*node_modules\//, ''), version]] : [],
    );
  },
  partial: true,
  asks(text, folder) {
    const own = ((parseJson(text) ?? {}) as Lock).packages?.[folder];
    return own ? SECTIONS.flatMap((section) => Object.entries(own[section] ?? {})) : null;
  },
  pin: (updates) => [`npm install ${QUIETLY} ${updates.map(({ name, from }) => `${name}@${from}`).join(' ')}`],
  remake: `npm install ${QUIETLY}`,
});

/** Corepack comes with Node, and stands in for a tool that is not installed. */
const tool = (name: string): string => `$(command -v ${name} || echo corepack ${name})`;

/** The lock file keeps a version that a resolution chose, so long as it is in range. */
function withResolutions(install: string): LockFormat['pin'] {
  return (updates) => [
    `npm pkg set ${updates.map(({ name, from }) => `'resolutions[${name}]=${from}'`).join(' ')} && ${install}`,
  ];
}

const PNPM_INSTALL = `${tool('pnpm')} install --lockfile-only --no-frozen-lockfile --ignore-scripts`;

const pnpmLock: LockFormat = {
  file: 'pnpm-lock.yaml',
  versions: (text) => pairs(text, /^ {2}'?\/?((?:@[\w.-]+\/)?[\w.-]+)[@/](\d[\w.+-]*?)(?:[(_].*)?'?:(?: \{\})?\r?$/),
  partial: true,
  asks(text, folder) {
    type Importer = Sections<{ specifier?: string }> & { specifiers?: Record<string, string> };
    const lock: Importer & { importers?: Record<string, Importer> } = parseYaml(text.split(/^---$/m).at(-1) ?? '');
    const own = lock.importers ? lock.importers[folder || '.'] : folder === '' && lock;
    // An override is recorded in place of the manifest's range.
    if (!own || /^overrides:/m.test(text)) return null;
    if (own.specifiers) return Object.entries(own.specifiers).map(([name, range]) => [name, String(range)]);
    const entries = SECTIONS.flatMap((section) => Object.entries(own[section] ?? {}));
    return entries.map(([name, { specifier }]) => [name, String(specifier)]);
  },
  pin: withResolutions(PNPM_INSTALL),
  remake: PNPM_INSTALL,
};

const YARN_INSTALL = `if grep -q ^__metadata yarn.lock; then YARN_ENABLE_IMMUTABLE_INSTALLS=false ${tool('yarn')} install --mode=skip-build; else ${tool('yarn')} install --ignore-scripts --non-interactive; fi`;

const yarnLock: LockFormat = {
  file: 'yarn.lock',
  versions: (text) => pairs(text, /^"?(@?[\w./-]+)@(?!workspace:).*:\r?\n +version:? "?([^"\s]+)/),
  partial: true,
  knows: (text, { name, range }) =>
    !/^[~^<>=\d]/.test(range) ||
    [`${name}@${range}`, `${name}@npm:${range}`].some((key) => [...'",:'].some((end) => text.includes(key + end))),
  pin: withResolutions(YARN_INSTALL),
  remake: YARN_INSTALL,
};

const bunLock = (file: string): LockFormat => ({
  file,
  versions: (text) => pairs(text, /^ +"[^"]+": \["(@?[^@"]+)@(\d[^"]*)"/),
  partial: true,
  remake: 'bun install --lockfile-only --ignore-scripts',
});

export const npmPackages: PackageRules = {
  manifest: /(^|\/)(package\.json|pnpm-workspace\.yaml)$/,
  declared: (text, path) =>
    path.endsWith('.json')
      ? declarationsIn(text, /"(?:d|devD|optionalD)ependencies"\s*:\s*\{[^}]*\}/, JSON_ENTRY)
      : declarations(text, CATALOG_ENTRY),
  bareVersion: 'exact',
  locks: [
    ...['package-lock.json', 'npm-shrinkwrap.json'].map(npmLock),
    pnpmLock,
    yarnLock,
    ...['bun.lock', 'bun.lockb'].map(bunLock),
  ].map((lock) => ({ ...lock, of: /package\.json$/ })),
  companions: /(^|\/)(\.pnp\.[\w.]+|(\.yarn\/)?patches\/[^/]*[@+-]\d[^/]*\.patch)$/,
  vendored: [{ folder: 'node_modules', fill: 'npm ci --ignore-scripts' }, { folder: '.yarn/cache' }],
};
