import { succeeded } from '../../domain/command.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import type { Finding, FindingReproduction } from '../../domain/review/finding.ts';
import type { Review } from '../../domain/review/review.ts';
import {
  evidenceRun,
  REVIEW_SIDES,
  type ReproductionRuling,
  ruleOnReproduction,
  strongest,
  type Trial,
  withEarlier,
} from '../../domain/review/trial.ts';
import { type Check, redactCheck, type SideRun } from '../../domain/side-by-side.ts';
import { describeFailure, whyUnusable } from '../../evidence/failure.ts';
import { whyMisplaced } from '../../evidence/proof/confirm-reproduction.ts';
import { withSideBySide } from '../../evidence/side-by-side.ts';
import { repeatCheck, resultOf } from '../../evidence/try-objection.ts';
import { withoutLibraryFrames } from '../../workspace/ecosystems/test-output.ts';
import { repositoryOf, sidesOf } from '../code.ts';
import type { ReviewContext } from '../context.ts';

/** Room for a first build. A reproduction that was one of an agent's own runs keeps that run's limit. */
const DEFAULT_SECONDS = 300;
/** Each takes a workspace for either side. */
const AT_ONCE = 3;

export function checkOf({ command, files, seconds = DEFAULT_SECONDS }: FindingReproduction, most: number): Check {
  const placed = Object.entries(files).map(([path, content]) => ({ path, content }));
  return { purpose: 'A reproduction', command, files: placed, seconds: Math.min(seconds, most * 60) };
}

export function reproductionOf({ command, files, seconds }: Check): FindingReproduction {
  return { command, files: Object.fromEntries(files.map(({ path, content }) => [path, content])), seconds };
}

export function complaintOf({ title, why }: Pick<Finding, 'title' | 'why'>): string {
  return `${title}\n${why}`;
}

const scriptOf = ({ command, files }: Check): Reproduction => ({ kind: 'command', author: 'model', command, files });

function ruleOn(runs: SideRun[], check: Check, complaint: string): ReproductionRuling {
  const base = runs.filter(({ label }) => label === REVIEW_SIDES.base);
  const change = runs.filter(({ label }) => label === REVIEW_SIDES.change);
  // The fault that is reported may itself be a missing import or a syntax error.
  const reported = change.find(
    (run) => !succeeded(run) && describeFailure(run).broke && !whyUnusable(scriptOf(check), run, complaint),
  );
  const bug = { complaint, run: reported ?? null };
  return ruleOnReproduction(base.length === 0 ? null : resultOf(base, bug), resultOf(change, bug));
}

async function runAndRule(
  context: ReviewContext,
  review: Review,
  check: Check,
  complaint: string,
): Promise<{ ruling: ReproductionRuling; runs: SideRun[] }> {
  const notRun = (why: string) => ({
    ruling: { outcome: 'set-aside', reason: `It was not run. ${why}` } as const,
    runs: [],
  });
  const workspaces = await context.projects.workspaces(repositoryOf(review));
  const obstacle = whyMisplaced(scriptOf(check)) ?? workspaces.sandbox.missing;
  if (obstacle !== null) return notRun(obstacle);
  return withSideBySide(workspaces, await sidesOf(context.store, review), async (sandbox) => {
    try {
      await sandbox.refuseOverwrites(check);
    } catch (error) {
      if (error instanceof UsageError) return notRun(error.message);
      throw error;
    }
    return repeatCheck(sandbox, check, (runs) => ruleOn(runs, check, complaint), context.signal);
  });
}

/** Runs a reproduction on the base and on the change. A review runs each only once, whoever asks again. */
export function tryOut(
  context: ReviewContext,
  review: Review,
  reproduction: FindingReproduction,
  complaint: string,
): Promise<Trial> {
  const { store, redact } = context;
  // What is stored and published is then exactly what ran.
  const check = redactCheck(checkOf(reproduction, review.project.commandMinutes), redact);
  return store.records.memo(review.id, 'trial').remember(JSON.stringify([check, complaint]), async () => {
    const { ruling, runs } = await runAndRule(context, review, check, complaint);
    const { outcome } = ruling;
    const account = redact(ruling.reason);
    const shown = runs.map((run) =>
      evidenceRun(run.label === REVIEW_SIDES.base ? 'base' : 'change', {
        ...run,
        output: redact(withoutLibraryFrames(run.output)),
      }),
    );
    return {
      proven: outcome === 'regression' || outcome === 'fails',
      account,
      evidence: { outcome, account, command: check.command, runs: shown },
      reproduction: reproductionOf(check),
    };
  });
}

/** Tries several at once, and keeps their order. Where the machinery gives out, that one has no trial. */
export async function tryAll<T>(
  context: ReviewContext,
  items: T[],
  attempt: (item: T) => Promise<Trial> | undefined,
): Promise<(Trial | undefined)[]> {
  const trials: (Trial | undefined)[] = items.map(() => undefined);
  const waiting = items.entries();
  const work = async (): Promise<void> => {
    for (const [index, item] of waiting) {
      if (context.signal.aborted) return;
      trials[index] = await attempt(item)?.catch(
        (err) => void context.log.warn({ err }, 'A reproduction was not run.'),
      );
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  context.signal.throwIfAborted();
  return trials;
}

/** Runs the reproductions of the candidate with this number. */
export async function tryReproduction(context: ReviewContext, id: string, number: number): Promise<void> {
  const { reviews, records, events } = context.store;
  const finding = (await records.get(id, 'review-sifted'))?.candidates[number - 1];
  if (!finding || (await records.get(id, 'review-trial', number))) return;
  const review = await reviews.get(id);
  const { reproduction, earlierReproduction, otherReproductions = [], title, why } = finding;
  const own = reproduction ? [{ reproduction, title, why }] : [];
  const trials: Trial[] = [];
  for (const claim of [...own, ...otherReproductions]) {
    trials.push(await tryOut(context, review, claim.reproduction, complaintOf(claim)));
  }
  const earlier = earlierReproduction && (await tryOut(context, review, earlierReproduction, complaintOf(finding)));
  const trial = withEarlier(finding, strongest(trials), earlier);
  if (!trial) return;
  await records.put(id, 'review-trial', trial, number);
  await events.add(id, { actor: 'reproduction', text: `${finding.title}: ${trial.account}` });
}
