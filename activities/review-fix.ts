import { briefFixer, briefFixValidator } from '../src/review/fix/brief.ts';
import { checkFix, isFixAccepted } from '../src/review/fix/check-fix.ts';
import { closeFix, commentOnFix, deliverFix } from '../src/review/fix/deliver-fix.ts';
import { openFix } from '../src/review/fix/open-fix.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createReviewFixActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      briefFixer: bind(briefFixer),
      checkFix: bind(checkFix),
      briefFixValidator: bind(briefFixValidator),
      deliverFix: bind(deliverFix),
      commentOnFix: bind(commentOnFix),
      closeFix: bind(closeFix),
    },
    local: {
      openFix: bind(openFix),
      isFixAccepted: bind(isFixAccepted),
    },
  };
}

export type ReviewFixActivities = ReturnType<typeof createReviewFixActivities>;
