import { NotFoundError } from '../../domain/errors.ts';
import { isBug, type PassedOver } from '../../domain/eval/eval.ts';
import { type EvalReport, evalReport } from '../../domain/eval/report.ts';
import type { Store } from '../../store/store.ts';

export async function showEval({ evals, records }: Store, id: string): Promise<EvalReport> {
  const run = await evals.find(id.replaceAll('\0', ''));
  if (!run) throw new NotFoundError(`There is no eval "${id}": the dashboard's Evals page lists them.`);
  const tried = await records.values(run.id, 'eval-candidate');
  return evalReport({
    ...run,
    failure: await records.latest(run.id, 'failure'),
    cases: (await records.get(run.id, 'eval-cases')) ?? [],
    passedOver: tried.filter((mined): mined is PassedOver => !isBug(mined)),
    results: await records.all(run.id, 'eval-result'),
  });
}
