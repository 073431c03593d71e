import type { WorkerServices } from '../src/services/services.ts';
import { lazy, stepBinder } from './step.ts';

export function createEvalActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      openEval: bind(lazy(() => import('../src/incident/eval/open-eval.ts'), 'openEval')),
      mineCommit: bind(lazy(() => import('../src/incident/eval/cases.ts'), 'mineCommit')),
      recordUnmined: bind(lazy(() => import('../src/incident/eval/cases.ts'), 'recordUnmined')),
      chooseCases: bind(lazy(() => import('../src/incident/eval/cases.ts'), 'chooseCases')),
      openEvalRun: bind(lazy(() => import('../src/incident/eval/open-run.ts'), 'openEvalRun')),
      gradeEvalRun: bind(lazy(() => import('../src/incident/eval/grade-run.ts'), 'gradeEvalRun')),
      recordUngraded: bind(lazy(() => import('../src/incident/eval/grade-run.ts'), 'recordUngraded')),
      closeEval: bind(lazy(() => import('../src/incident/eval/open-eval.ts'), 'closeEval')),
    },
  };
}

export type EvalActivities = ReturnType<typeof createEvalActivities>;
