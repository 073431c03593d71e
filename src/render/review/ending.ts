import { estimateText } from '../../domain/cost.ts';
// How every view of a review ends: with its cost and the next command, as plain text.
import { mayFix } from '../../domain/review/fix.ts';
import { NO_ROOM, type Review, readsWholeFiles } from '../../domain/review/review.ts';
import { counted } from '../../domain/review/verdict.ts';
import { type ConcludedReview, hadNothingToReview, type ReviewView } from '../../domain/review/view.ts';
import { shortSha } from '../../domain/text.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { withoutPassword } from '../../workspace/git/remote.ts';

export interface NextStep {
  /** What the command is for. It ends where a colon would follow. */
  purpose: string;
  command: string;
}

const MAX_PATHS = 10;

const asWord = (text: string): string => (/^[\w@%+=:,./-]+$/.test(text) ? text : shellQuote(text));

export function costOf({ usage }: Pick<ReviewView, 'usage'>): string {
  const tokens = usage.inputTokens + usage.outputTokens;
  if (tokens === 0) return 'nothing, since no model answered';
  const used = `${tokens.toLocaleString('en-US')} tokens`;
  const cost = estimateText(usage);
  return cost ? `${cost}, for ${used}` : `${used}, at no known price`;
}

/** The folder that holds all of `paths`, from the root. */
function commonFolder(paths: string[]): string {
  const [first = [], ...others] = paths.map((path) => path.split('/').slice(0, -1));
  const parting = first.findIndex((name, depth) => others.some((other) => other[depth] !== name));
  return (parting < 0 ? first : first.slice(0, parting)).join('/');
}

function targetOf({ kind, base, head, branch, pull }: Review['scope']): string[] {
  const against = base ? ['--base', shortSha(base)] : [];
  if (pull) return [pull.url];
  if (kind === 'daily' || kind === 'audit') return [`--${kind}`];
  if (kind === 'files') return [];
  if (kind === 'local') return against;
  return [branch ?? shortSha(head), ...against];
}

/** The command that reviews the same work again, or only `paths` of it. */
function reviewAgain({ project, scope }: Review, paths = scope.paths ?? []): string {
  const few = paths.length > MAX_PATHS ? [commonFolder(paths)] : paths;
  const narrowed = scope.kind === 'daily' ? [] : few.filter((path) => path !== '' || readsWholeFiles(scope));
  // A pull request's address names its repository, and a posted summary must name no folder of this machine.
  const repo = scope.pull ? [] : ['--repo', withoutPassword(project.repo)];
  const words = [...targetOf(scope), ...narrowed.map((path) => `./${path}`), ...repo];
  return ['warroom review', ...words.map(asWord)].join(' ');
}

function afterFix({ review, fixes }: ConcludedReview): NextStep | null {
  const { outcome, patchFile } = fixes.at(-1) ?? {};
  if (outcome === 'pushed') return { purpose: 'To review the fix', command: reviewAgain(review) };
  if (outcome !== 'patch' || !patchFile) return null;
  return { purpose: "To apply the fix, at the repository's root", command: `git apply ${asWord(patchFile)}` };
}

function toComplete(view: ConcludedReview): NextStep | null {
  const { review, outcome, state } = view;
  const again = (purpose: string, paths?: string[]): NextStep => ({ purpose, command: reviewAgain(review, paths) });
  const unshown = outcome.files.filter(({ reason }) => reason === NO_ROOM).map(({ path }) => path);
  if (state === 'superseded') return { purpose: 'To find the newer review', command: 'warroom reviews list' };
  if (hadNothingToReview(outcome)) return again('Once there is something to review');
  if (outcome.gaps.length === 0) return null;
  if (!review.model) return again('With WARROOM_MODEL and its key set');
  if (unshown.length === 0 || review.scope.kind === 'daily') return again('To try again');
  return again('To review files that had no room', unshown.slice(0, MAX_PATHS));
}

function toMend({ review, outcome, tickets }: ConcludedReview): NextStep | null {
  if (tickets.filed.length > 0) return { purpose: 'To take up the tickets', command: 'warroom sweep' };
  if (counted(outcome.findings).length === 0 || outcome.verdict === 'incomplete') return null;
  if (mayFix(review)) return { purpose: 'To fix the findings', command: `warroom reviews fix ${review.id}` };
  return { purpose: 'Once the findings are mended', command: reviewAgain(review) };
}

export function nextStep(view: ConcludedReview): NextStep {
  const ask = { purpose: 'To ask about it', command: `warroom review --resume ${view.review.id} "QUESTION"` };
  return afterFix(view) ?? toMend(view) ?? toComplete(view) ?? ask;
}
