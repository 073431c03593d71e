import type { WorkerServices } from '../src/services/services.ts';
import { lazy, stepBinder } from './step.ts';

export function createReviewFixActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      briefFixer: bind(lazy(() => import('../src/review/fix/brief.ts'), 'briefFixer')),
      checkFix: bind(lazy(() => import('../src/review/fix/check-fix.ts'), 'checkFix')),
      briefFixValidator: bind(lazy(() => import('../src/review/fix/brief.ts'), 'briefFixValidator')),
      deliverFix: bind(lazy(() => import('../src/review/fix/deliver-fix.ts'), 'deliverFix')),
      commentOnFix: bind(lazy(() => import('../src/review/fix/deliver-fix.ts'), 'commentOnFix')),
      closeFix: bind(lazy(() => import('../src/review/fix/deliver-fix.ts'), 'closeFix')),
    },
    local: {
      openFix: bind(lazy(() => import('../src/review/fix/open-fix.ts'), 'openFix')),
      isFixAccepted: bind(lazy(() => import('../src/review/fix/check-fix.ts'), 'isFixAccepted')),
    },
  };
}

export type ReviewFixActivities = ReturnType<typeof createReviewFixActivities>;
