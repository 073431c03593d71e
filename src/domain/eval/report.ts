import { total } from '../budget.ts';
import { type CaseOutcome, type CaseResult, type Eval, type EvalCase, type PassedOver, resultKey } from './eval.ts';
import { meanOf, rateOf } from './statistics.ts';

/** All that the store holds on one eval. */
export interface EvalView extends Eval {
  finishedAt: string | null;
  failure: string | null;
  cases: EvalCase[];
  passedOver: PassedOver[];
  /** By `resultKey`. */
  results: Map<string, CaseResult>;
}

const SUCCESSES: CaseOutcome[] = ['resolved', 'caught'];
const UNGRADED: CaseOutcome[] = ['not-run', 'over-budget'];

export function isGraded({ outcome }: CaseResult): boolean {
  return !UNGRADED.includes(outcome);
}

function isFalselyValidated({ verdict, outcome }: CaseResult): boolean {
  return verdict === 'validated' && (outcome === 'unresolved' || outcome === 'no-fix');
}

/** With no model nothing could find a reproduction, so the baseline is handed one. */
function givenTo(model: string | null, mode: Eval['mode']): string {
  if (mode === 'reviews') return 'the commit';
  return model ? 'the complaint' : 'the complaint and the hidden tests';
}

function summarise(results: CaseResult[]) {
  const graded = results.filter(isGraded);
  const count = (wanted: (result: CaseResult) => boolean): number => graded.filter(wanted).length;
  const isPriced = results.every(({ costUsd }) => costUsd !== null);
  const checked = count(({ culprit }) => culprit !== null && culprit.check !== 'unchecked');
  return {
    graded: graded.length,
    notRun: results.filter(({ outcome }) => outcome === 'not-run').length,
    overBudget: results.filter(({ outcome }) => outcome === 'over-budget').length,
    resolved: rateOf(
      count(({ outcome }) => SUCCESSES.includes(outcome)),
      graded.length,
    ),
    falseValidated: rateOf(
      count(isFalselyValidated),
      count(({ verdict }) => verdict === 'validated'),
    ),
    culpritsNamed: rateOf(
      count(({ culprit }) => culprit !== null),
      graded.length,
    ),
    culpritsConfirmed: rateOf(
      count(({ culprit }) => culprit?.check === 'confirmed'),
      checked,
    ),
    costUsd: isPriced ? total(results, ({ costUsd }) => costUsd ?? 0) : null,
    meanCostUsd: isPriced ? meanOf(graded.map(({ costUsd }) => costUsd ?? 0)) : null,
    meanTokens: meanOf(graded.map(({ inputTokens, outputTokens }) => inputTokens + outputTokens)),
    meanSeconds: meanOf(graded.map(({ seconds }) => seconds)),
  };
}

/** What `warroom eval --json` prints, and the table and the page show. Add keys freely, and rename none. */
export function evalReport(view: EvalView) {
  const { id, mode, cases, results } = view;
  const runs = (mode === 'list' ? [] : view.models).map((model, modelAt) => ({
    model,
    rows: cases.flatMap(({ commit, subject }, caseAt) => {
      const result = results.get(resultKey({ case: caseAt, model: modelAt }));
      if (!result) return [];
      const resolved = SUCCESSES.includes(result.outcome);
      const falseValidated = isFalselyValidated(result);
      return [{ commit, subject, model: model ?? 'none', resolved, falseValidated, ...result }];
    }),
  }));
  return {
    id,
    project: view.project.name,
    mode,
    openedAt: view.openedAt,
    finishedAt: view.finishedAt,
    error: view.failure,
    budgetUsd: view.budget.dollars,
    models: runs.map(({ model, rows }) => ({
      model: model ?? 'none',
      given: givenTo(model, mode),
      ...summarise(rows),
    })),
    cases: cases.flatMap(({ commit }) => runs.flatMap(({ rows }) => rows.filter((row) => row.commit === commit))),
    mined: cases.map(({ cause, ...bug }) => ({ ...bug, cause: cause?.commit ?? null })),
    passedOver: view.passedOver,
  };
}

export type EvalReport = ReturnType<typeof evalReport>;
export type ModelSummary = EvalReport['models'][number];
