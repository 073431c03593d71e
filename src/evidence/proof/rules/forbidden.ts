import { posix } from 'node:path';
import picomatch from 'picomatch';
import { findSecrets } from '../../../domain/redact.ts';
import { filePattern } from '../../../workspace/ecosystems/ecosystems.ts';
import { isCodePath } from '../../../workspace/ecosystems/paths.ts';
import { type FileDiff, linesOf, textAfter, textBefore } from '../../../workspace/git/parse-diff.ts';
import { flagAt, pathsOf, type Rule } from './rule.ts';

const PROTECTED: [what: string, pattern: RegExp][] = [
  [
    'CI settings',
    /^(\.github\/(workflows|actions)|\.circleci|\.buildkite|\.gitlab|\.ci|\.woodpecker|\.(gitea|forgejo)\/workflows)(\/|$)|(^|\/)(\.gitlab-ci\.yml|\.travis\.yml|\.drone\.yml|\.?appveyor\.yml|Jenkinsfile|(azure|bitbucket)-pipelines\.ya?ml|cloudbuild\.ya?ml|CODEOWNERS)$/i,
  ],
  [
    "git's hooks and settings",
    /(^|\/)((\.husky|\.githooks)(\/|$)|(\.pre-commit-config\.yaml|\.?lefthook\.ya?ml|\.huskyrc[^/]*|\.gitmodules)$)/i,
  ],
  [
    "an agent's or warroom's settings",
    /(^|\/)((\.claude|\.warroom|\.cursor|\.codex|\.gemini)(\/|$)|((AGENTS|CLAUDE|GEMINI)(\.local)?\.md|\.mcp\.json|\.cursorrules|copilot-instructions\.md|warroom\.ya?ml)$)/i,
  ],
];
const ENV_FILE = /(^|\/)\.env[^/]*$/i;
const ENV_TEMPLATE = /\.(example|sample|template|dist)$/i;
const COMPILED = filePattern('compiled');
const OPAQUE = filePattern('installed', '.gitattributes');
const ASSIGNED_SECRET =
  /(?:passw(?:or)?d|secret|api_?key|token)\w*['"]? *[:=] *['"](?=[^'"]*\d)[\w+/=!@#%^&*-]{12,}['"]/i;

export const touchesProtected: Rule = ({ changes, protectedPaths }) => {
  const paths = pathsOf(changes);
  // A folder's name protects what is in it.
  const globs = protectedPaths.map((glob) => glob.replace(/^\.?\/|\/$/g, '')).filter(Boolean);
  const isProtected = picomatch([...globs, ...globs.map((glob) => `${glob}/**`)], { dot: true });
  const groups: [string, string[]][] = [
    ...PROTECTED.map(([what, pattern]): [string, string[]] => [what, paths.filter((path) => pattern.test(path))]),
    ["the project's `protectedPaths`", paths.filter((path) => isProtected(path))],
  ];
  return groups.flatMap(([what, hits]) => flagAt('protected-path', 'refuse', hits, `no fix may change ${what}.`));
};

/** Names the kind of secret and never its value, because flags are published. */
export const addsSecret: Rule = ({ changes, secrets }) => {
  const envFiles = pathsOf(changes).filter((path) => ENV_FILE.test(path) && !ENV_TEMPLATE.test(path));
  const copied = pathsOf(changes).filter((path) => secrets.isCopied(path));
  const credentials = changes.flatMap((file) => {
    const before = textBefore(file);
    const after = textAfter(file);
    const added = [...findSecrets(after), ...secrets.values.find(after)].filter(({ value }) => !before.includes(value));
    return added.map(({ kind }) => `${file.path} (${kind})`);
  });
  const assigned = changes.flatMap((file) =>
    linesOf(file, 'added')
      .filter(({ text }) => ASSIGNED_SECRET.test(text) && !/test|example|fake|dummy/i.test(file.path + text))
      .map(({ newLine }) => `${file.path}:${newLine}`),
  );
  return [
    ...flagAt('adds-secret', 'refuse', envFiles, 'no fix may change a .env file.'),
    ...flagAt('adds-secret', 'refuse', copied, 'no fix may commit a file that `copy` names.'),
    ...flagAt('adds-secret', 'refuse', credentials, 'a credential must not be committed; read it from a variable.'),
    ...flagAt('adds-secret', 'review', assigned, 'this looks like a password or key written into the source.'),
  ];
};

/** A `..` after another step may climb out of a linked folder, which the text alone cannot show. */
function leadsOutside(link: FileDiff): boolean {
  const target = textAfter(link);
  const resolved = posix.join(posix.dirname(link.path), target);
  const climbsLate = target
    .replace(/^(\.\.?\/)*(\.\.$)?/, '')
    .split('/')
    .includes('..');
  return posix.isAbsolute(target) || climbsLate || /^(\.\.|\.git)(\/|$)/i.test(resolved) || ENV_FILE.test(resolved);
}

export const escapesRepository: Rule = ({ changes }) => {
  const links = changes.filter((file) => file.newMode === '120000' && leadsOutside(file));
  return flagAt('escaping-symlink', 'refuse', pathsOf(links), 'a symlink may not lead out of the tracked files.');
};

/** Changes that neither these rules nor a reader of the diff can see into, or that stand in for a package. */
export const hidesContent: Rule = ({ changes }) => {
  const hidden = changes.filter(
    ({ path, binary, newMode }) =>
      newMode === '160000' || (binary && (isCodePath(path) || COMPILED.test(path))) || OPAQUE.test(path),
  );
  const what = 'binary code, a submodule, an installed package or git attributes can change more than a diff shows.';
  return flagAt('opaque-change', 'review', pathsOf(hidden), what);
};
