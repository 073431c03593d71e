import type { Project } from '../../domain/project.ts';
import type { ReviewRequest } from '../../domain/review/request.ts';
import type { Scope } from '../../domain/review/review.ts';
import { digest } from '../../text/digest.ts';
import type { ReviewServices } from '../context.ts';
import type { Revisions } from './revisions.ts';

/** All that it takes to turn a request into a scope. */
export interface ScopeQuery {
  services: ReviewServices & { signal?: AbortSignal; attempt?: number };
  id: string;
  request: ReviewRequest;
  project: Project;
  revisions: Revisions;
}

export function scopeOf(given: Pick<Scope, 'kind' | 'title' | 'series' | 'base' | 'head'> & Partial<Scope>): Scope {
  return { patch: null, paths: null, commits: [], branch: null, description: '', pull: null, notes: [], ...given };
}

/** Names a line of work, such as `pull` and `12`. Two repositories of one name stay apart. */
export function seriesOf({ repo }: Pick<Project, 'repo'>, ...work: (string | number)[]): string {
  return [digest(repo), ...work].join(':');
}

/** Without secrets in what pages and reports show of it. */
export function redactedScope(scope: Scope, redact: (text: string) => string): Scope {
  const commits = scope.commits.map((commit) => ({ ...commit, subject: redact(commit.subject) }));
  return { ...scope, title: redact(scope.title), commits };
}
