import type { Build } from '../../domain/build.ts';

/** As both the API and the webhook give it. */
export interface WorkflowRun {
  id: number;
  /** The workflow's file and the ref, as in `ci.yml@refs/heads/main`. */
  path: string;
  event: string;
  conclusion?: string;
  head_sha: string;
  html_url: string;
}

/** A run does not say whose code it ran, so only events that no outsider can cause count. */
const OWN_EVENTS = ['push', 'schedule', 'workflow_dispatch'];

/** Null unless the run is of the repository's own code, and passed or failed. */
export function buildOf({ id, path, event, conclusion = '', head_sha, html_url }: WorkflowRun): Build | null {
  if (!OWN_EVENTS.includes(event) || !['success', 'failure'].includes(conclusion)) return null;
  const file = path.replace(/@refs\/.*/, '');
  return { id, pipeline: file, name: file, commit: head_sha, passed: conclusion === 'success', url: html_url };
}
