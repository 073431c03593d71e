import picomatch from 'picomatch';
import { didYouMean } from '../../config/did-you-mean.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Plan, Task } from '../../domain/review/review.ts';
import { isCodePath, isDocPath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';

export const CORRECTNESS = 'correctness-reviewer';

export type ReviewKind = 'small' | 'large' | 'audit' | 'daily';
type Concerns = (file: FileDiff) => boolean;

const SENSITIVE_PATH =
  /auth(?!or(?!i[sz]))|login|session|passw|token|secret|crypt|permission|policy|(?<![a-z])(acl|rbac|jwt|cors|csrf|saml|sso)(?![a-z])|security|payment|billing|checkout|admin|webhook|upload|middleware|migrat|Dockerfile|\.github\/workflows|\.gitlab-ci|\.(sql|tf)$/i;
const SENSITIVE_CODE =
  /\b(eval|exec\w*|spawn\w*|system|popen|subprocess|pickle|innerHTML|dangerouslySetInnerHTML|redirect|jwt|csrf|cookies?)\b|passw(or)?d|authori[sz]|authenticat|is_?admin|permission|\b(select\b.{1,200}\bfrom|insert into|delete from)\b/i;
const REACT_CODE = /from ['"](react|react-dom|react-native|next)['"/]|\buse(State|Effect|Memo|Callback|Ref|Context)\(/;

function shows({ hunks }: FileDiff, pattern: RegExp, changedOnly: boolean): boolean {
  return hunks.some(({ lines }) =>
    lines.some(({ kind, text }) => (!changedOnly || kind !== 'context') && pattern.test(text)),
  );
}

const anything: Concerns = () => true;
const notProse: Concerns = ({ path }) => !isDocPath(path);
const code: Concerns = ({ path }) => isCodePath(path);
const productCode: Concerns = (file) => code(file) && !isTestPath(file.path);
const sensitive: Concerns = (file) =>
  notProse(file) && !isTestPath(file.path) && (SENSITIVE_PATH.test(file.path) || shows(file, SENSITIVE_CODE, true));
const react: Concerns = (file) => /\.[jt]sx$/.test(file.path) || shows(file, REACT_CODE, false);

/** Which files call for each built-in reviewer, within its `paths`. On an occasion that is not listed, none do. */
const BUILT_IN = new Map<string, Partial<Record<ReviewKind, Concerns>>>([
  [CORRECTNESS, { small: anything, large: anything, audit: anything, daily: anything }],
  ['security-reviewer', { small: sensitive, large: notProse, audit: productCode, daily: notProse }],
  ['tests-reviewer', { large: code }],
  ['silent-failures-reviewer', { large: productCode }],
  ['performance-reviewer', { large: productCode }],
  ['product-reviewer', { large: (file) => !isTestPath(file.path) }],
  ['maintainability-reviewer', { large: code, daily: code }],
  ['react-reviewer', { large: react, audit: react }],
  ['elixir-reviewer', { large: anything, audit: anything }],
]);

/** A glob without a slash matches at any depth, and a folder's name matches what is in it. */
export function matcher(globs: string[]): (path: string) => boolean {
  const patterns = globs
    .map((glob) => glob.replace(/\/$/, ''))
    .map((glob) => (glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`))
    .filter(Boolean);
  const matches = picomatch([...patterns, ...patterns.map((glob) => `${glob}/**`)], { dot: true });
  return (path) => matches(path);
}

/** The files that call for `reviewer`. Correctness always comes; with a list of `chosen` ones, no other does unasked. */
export function concernsOf(reviewer: AgentDefinition, occasion: ReviewKind, chosen: string[]): Concerns {
  if (reviewer.name === CORRECTNESS) return anything;
  const within = reviewer.paths ? matcher(reviewer.paths) : () => true;
  if (chosen.length > 0) return ({ path }) => chosen.includes(reviewer.name) && within(path);
  const concerns = BUILT_IN.has(reviewer.name) ? BUILT_IN.get(reviewer.name)?.[occasion] : anything;
  return (file) => concerns !== undefined && within(file.path) && concerns(file);
}

/** `security` stands for `security-reviewer`. */
export function reviewerNamed(roster: AgentDefinition[], written: string): AgentDefinition {
  const reviewers = roster.filter(({ role }) => role === 'reviewer');
  const reviewer = reviewers.find(({ name }) => name === written || name === `${written}-reviewer`);
  if (reviewer) return reviewer;
  const known = reviewers.map(({ name }) => name.replace(/-reviewer$/, ''));
  throw new UsageError(`There is no reviewer "${written}": ${didYouMean(written, known)}`);
}

/** The task whose reviewer also sums up the change and checks it against the ticket. */
export function leadTask({ tasks }: Plan): Task | undefined {
  return tasks.find(({ reviewer }) => reviewer === CORRECTNESS);
}
