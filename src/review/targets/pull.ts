import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import type { Scope } from '../../domain/review/review.ts';
import { shortSha } from '../../domain/text.ts';
import { createReviewHost } from '../../integrations/create-review-host.ts';
import { fetchPull } from '../../integrations/forge/pull-branch.ts';
import type { PullReference } from '../../integrations/forge/pull-reference.ts';
import { seriesOf } from '../series.ts';
import { type ScopeQuery, scopeOf } from './scope.ts';

/** A host's API can lag a few seconds behind its own webhook. */
const PATIENT_ATTEMPTS = 3;

export async function pullScope(query: ScopeQuery, reference: PullReference, written: string): Promise<Scope> {
  const { services, request, project, revisions } = query;
  if (request.base) throw new UsageError('A pull request has its own base: leave out --base.');
  const host = await createReviewHost(project, reference, services.settings.env);
  const pull = await host.readPull(reference.number);
  const { number, url, head } = pull;
  if (request.pushed && request.pushed.head !== head) {
    const moved = `${url} is at ${shortSha(head)}, not ${shortSha(request.pushed.head)}: the newer push has its own review.`;
    throw (services.attempt ?? PATIENT_ATTEMPTS) < PATIENT_ATTEMPTS
      ? new RetryLaterError(moved)
      : new UsageError(moved);
  }
  const { base } = await fetchPull(host, revisions.mirror, pull, services.signal);
  return scopeOf({
    kind: 'pull',
    title: `${host.kind === 'gitlab' ? '!' : '#'}${number} ${pull.title}`,
    series: seriesOf(project, 'pull', number),
    base,
    head,
    branch: pull.headBranch,
    description: `${pull.title}\n\n${pull.description}`,
    pull: { number, url, reference: written, trusted: request.pushed?.authorTrusted ?? pull.authorCanWrite },
  });
}
