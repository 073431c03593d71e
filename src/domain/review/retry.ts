import { UsageError } from '../errors.ts';
import type { ReviewRequest } from './request.ts';
import type { Review, Scope } from './review.ts';

/** The others have a base of their own, or read whole files. */
export function takesBase({ kind }: Pick<Scope, 'kind'>): boolean {
  return kind === 'local' || kind === 'branch' || kind === 'range';
}

/** For a review whose request was not kept, as none of release 0.1.0 was. */
export function requestOf({ project, scope, post, ticket }: Review, isConfigured: boolean): ReviewRequest {
  const { kind, base, head, branch, pull } = scope;
  const paths = (scope.paths ?? []).map((path) => `./${path}`);
  const common = { project: isConfigured ? project.name : undefined, repo: project.repo, ticket: ticket ?? undefined };
  if (pull) return { ...common, targets: [pull.reference, ...paths], post };
  if (kind === 'daily') return { ...common, daily: true };
  if (kind === 'audit' || kind === 'files') return { ...common, audit: kind === 'audit', targets: paths };
  const change = kind === 'local' ? [] : [branch ?? head];
  return { ...common, targets: [...change, ...paths], base: base ?? undefined };
}

export function withBase(asked: ReviewRequest, scope: Scope, base: string): ReviewRequest {
  if (!takesBase(scope)) {
    throw new UsageError('Only a branch, a commit, a range or a working tree takes another base: leave it out.');
  }
  if (scope.kind !== 'range') return { ...asked, base };
  // A range names its own base, so its head stands for it.
  return { ...asked, base, targets: [scope.head, ...(scope.paths ?? []).map((path) => `./${path}`)] };
}
