import type { BrowserStep } from '../../domain/browser-steps.ts';
import { describeReproduction } from '../../domain/reproduction.ts';
import type { Visited } from './visit.ts';

/** A visit as a doctor reads it: the steps, then what went wrong, then the page. */
export function describeVisit(steps: BrowserStep[], visit: Visited): string {
  const { problems, failure } = visit;
  const troubled = failure !== null || problems.failedRequests.length > 0;
  return [
    steps.map((step, index) => describeStep(step, index, failure)).join('\n'),
    section('Page errors', problems.pageErrors),
    section('Console errors', problems.consoleErrors),
    section('Failed requests', problems.failedRequests),
    section('Requests to other hosts, which the sandbox blocks', problems.outsideRequests),
    `The page at ${visit.url}:\n${visit.snapshot || '(empty)'}`,
    troubled && visit.appLog.trim() ? `The app's log ends:\n${visit.appLog.trim()}` : '',
  ]
    .filter(Boolean)
    .join('\n\n');
}

function describeStep(step: BrowserStep, index: number, failure: Visited['failure']): string {
  const text = `${index + 1}. ${describeReproduction({ kind: 'browser', author: 'operator', steps: [step] })}`;
  if (failure === null || index < failure.step) return `ok ${text}`;
  return index === failure.step ? `FAILED ${text}: ${failure.why}` : `not run ${text}`;
}

function section(title: string, items: string[]): string {
  return items.length === 0 ? '' : `${title}:\n${items.map((item) => `- ${item}`).join('\n')}`;
}
