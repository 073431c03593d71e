import picomatch from 'picomatch';
import { didYouMean } from '../../config/did-you-mean.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Plan, Task } from '../../domain/review/review.ts';
import { isCodePath, isDocPath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { hasRisk, type Risk } from './risks.ts';

export const CORRECTNESS = 'correctness-reviewer';
export const ARCHITECTURE = 'architecture-reviewer';

export type ReviewKind = 'small' | 'large' | 'audit' | 'daily';
type Concerns = (file: FileDiff) => boolean;

const anything: Concerns = () => true;
const code: Concerns = ({ path }) => isCodePath(path);
const productCode: Concerns = (file) => code(file) && !isTestPath(file.path);
const notProse: Concerns = ({ path }) => !isDocPath(path);
const risky =
  (...risks: Risk[]): Concerns =>
  (file) =>
    hasRisk(file, ...risks);

interface Calling extends Partial<Record<ReviewKind, Concerns>> {
  /** The files that call for it in a change of any size, and in a day's. */
  change?: Concerns;
}

/** Which files call for each built-in reviewer, within its `paths`. What is listed for an occasion adds to `change`. */
const BUILT_IN = new Map<string, Calling>([
  [
    'security-reviewer',
    {
      change: risky('security', 'dependency'),
      large: notProse,
      daily: notProse,
      audit: (file) => productCode(file) || hasRisk(file, 'security', 'dependency'),
    },
  ],
  ['tests-reviewer', { change: risky('tests'), large: code }],
  ['silent-failures-reviewer', { change: risky('error-handling'), large: productCode }],
  ['react-reviewer', { change: risky('react'), audit: risky('react') }],
  ['elixir-reviewer', { change: anything, audit: anything }],
  ['performance-reviewer', { large: productCode }],
  ['product-reviewer', { large: (file) => !isTestPath(file.path) }],
  ['maintainability-reviewer', { large: code, daily: code }],
  ['smells-reviewer', { audit: code }],
  [ARCHITECTURE, { audit: code }],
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
  const calling: Calling = BUILT_IN.get(reviewer.name) ?? { [occasion]: anything };
  const calls = [calling[occasion], occasion === 'audit' ? undefined : calling.change];
  return (file) => within(file.path) && calls.some((concerns) => concerns?.(file));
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
