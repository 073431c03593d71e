import type { Build } from '../../domain/build.ts';

/** As both the API and the webhook give it. */
interface WorkflowRun {
  id: number | bigint;
  workflow_id: number | bigint;
  name?: string | null;
  event: string;
  conclusion?: string | null;
  head_sha: string;
  html_url: string;
  head_repository?: { full_name: string } | null;
}

/** Other events, such as `pull_request_target` and `workflow_run`, name the default branch yet may run anybody's code. */
const OWN_EVENTS = ['push', 'schedule', 'workflow_dispatch', 'repository_dispatch'];
const CONCLUSIONS = ['success', 'failure', 'timed_out'];

/** Null unless the run is of the repository's own code, and passed or failed. */
export function buildOf(run: WorkflowRun, repository: string): Build | null {
  const isOwn = run.head_repository?.full_name.toLowerCase() === repository.toLowerCase();
  if (!isOwn || !OWN_EVENTS.includes(run.event) || !CONCLUSIONS.includes(run.conclusion ?? '')) return null;
  return {
    id: Number(run.id),
    pipeline: String(run.workflow_id),
    name: run.name || 'CI',
    commit: run.head_sha,
    passed: run.conclusion === 'success',
    url: run.html_url,
  };
}
