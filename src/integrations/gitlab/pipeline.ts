import type { Build } from '../../domain/build.ts';

interface Pipeline {
  id: number;
  sha: string;
  status: string;
  source: string;
  url: string;
}

/** Not merge requests, nor child pipelines, whose parents speak for them. */
const OWN_SOURCES = ['push', 'schedule', 'web', 'api', 'trigger'];

/** Null unless the pipeline is of the branch's own code, and passed or failed. */
export function buildOf({ id, sha, status, source, url }: Pipeline): Build | null {
  if (!OWN_SOURCES.includes(source) || !['success', 'failed'].includes(status)) return null;
  // A schedule often runs other jobs than a push does.
  const name = source === 'schedule' ? 'schedule' : 'pipeline';
  return { id, pipeline: name, name, commit: sha, passed: status === 'success', url };
}
