import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import type { Scope } from '../../domain/review/review.ts';
import { shortSha } from '../../domain/text.ts';
import { fetchPull } from '../../integrations/forge/pull-branch.ts';
import { forgeOfPull, type PullReference } from '../../integrations/project-forge.ts';
import { seriesOf } from '../series.ts';
import { type ScopeQuery, scopeOf } from './scope.ts';

/** A host's API can lag a few seconds behind its own webhook. */
const PATIENT_ATTEMPTS = 3;

export async function pullScope(query: ScopeQuery, reference: PullReference, written: string): Promise<Scope> {
  const { services, request, project, revisions } = query;
  if (request.base) throw new UsageError('A pull request has its own base: leave out --base.');
  const forge = await forgeOfPull(project, written, services.settings.env);
  const pull = await forge.readPull(reference.number);
  const { number, url, head } = pull;
  if (request.pushed && request.pushed.head !== head) {
    const moved = `${url} is at ${shortSha(head)}, not ${shortSha(request.pushed.head)}: the newer push has its own review.`;
    throw (services.attempt ?? PATIENT_ATTEMPTS) < PATIENT_ATTEMPTS
      ? new RetryLaterError(moved)
      : new UsageError(moved);
  }
  const { base } = await fetchPull(forge, revisions.mirror, pull, services.signal);
  return scopeOf({
    kind: 'pull',
    title: `${forge.terms.numberSign}${number} ${pull.title}`,
    series: seriesOf(project, 'pull', number),
    base,
    head,
    branch: pull.headBranch,
    description: `${pull.title}\n\n${pull.description}`,
    pull: { number, url, reference: written, trusted: request.pushed?.authorTrusted ?? pull.authorCanWrite },
  });
}
