import type { NoteSchema } from '@gitbeaker/rest';
import { forTerminal } from '../../render/terminal.ts';
import { type Check, type Feedback, joinParts, LOG_TAIL, lineComment, sumUpChecks } from '../forge/feedback.ts';
import { unlessMissing } from '../http/call-service.ts';
import type { GitLabClient } from './client.ts';

/** Gitbeaker's type leaves out what a note on a line of code has. */
interface Note extends NoteSchema {
  resolved?: boolean;
  position?: Position | null;
}

export interface Position {
  new_path?: string;
  new_line?: number | null;
  old_line?: number | null;
}

export async function gitLabFeedback(client: GitLabClient, iid: number, head: string): Promise<Feedback> {
  const [checks, changesRequested] = await Promise.all([
    pipelineChecks(client, iid, head),
    changeRequests(client, iid),
  ]);
  return { ...sumUpChecks(checks), changesRequested };
}

async function pipelineChecks(client: GitLabClient, iid: number, head: string): Promise<Check[]> {
  const { head_pipeline: pipeline } = await client.api.MergeRequests.show(client.path, iid);
  if (!pipeline) return [];
  const whole = (result: Check['result']): Check[] => [{ name: 'pipeline', result, detail: pipeline.web_url }];
  // Just after a push it is still the last commit's. A merged-results pipeline runs on a commit of its own.
  const merged = /^refs\/merge-requests\/\d+\/(merge|train)$/.test(pipeline.ref);
  if (pipeline.sha !== head && !(merged && (await isMergeOf(client, pipeline.sha, head)))) return whole('pending');
  if (pipeline.status !== 'failed')
    return whole(['success', 'skipped'].includes(pipeline.status) ? 'passed' : 'pending');
  const jobs = await failedJobs(client, pipeline.id);
  return jobs.length > 0 ? jobs : whole('failed');
}

async function isMergeOf({ api, path }: GitLabClient, merge: string, head: string): Promise<boolean> {
  return (await unlessMissing(api.Commits.show(path, merge)))?.parent_ids?.includes(head) ?? false;
}

async function failedJobs({ api, path }: GitLabClient, pipelineId: number): Promise<Check[]> {
  // A token that may not read jobs must still learn that the pipeline failed.
  const jobs = (await unlessMissing(api.Jobs.all(path, { pipelineId, perPage: 100 }), [403, 404])) ?? [];
  const checks: Check[] = [];
  for (const { id, name, web_url } of jobs.filter((job) => job.status === 'failed' && !job.allow_failure)) {
    const log = String((await unlessMissing(api.Jobs.showLog(path, id), [403, 404])) ?? '');
    checks.push({ name, result: 'failed', detail: joinParts([forTerminal(log.slice(-LOG_TAIL)), web_url]) });
  }
  return checks;
}

/** GitLab keeps a state for each reviewer, not reviews; what they want is in their unresolved comments. */
async function changeRequests(client: GitLabClient, iid: number): Promise<Feedback['changesRequested']> {
  const { api, path } = client;
  const reviewers = await api.MergeRequests.showReviewers(path, iid);
  const objectors = reviewers.filter(({ state }) => state === 'requested_changes').map(({ user }) => user);
  if (objectors.length === 0) return [];
  const notes: Note[] = await api.MergeRequestNotes.all(path, iid, { perPage: 100 });
  const requests: Feedback['changesRequested'] = [];
  for (const { id, username } of objectors) {
    if (!(await client.mayWrite(id))) continue;
    const theirs = notes.filter(({ author }) => author.id === id).sort((a, b) => a.id - b.id);
    // Each request leaves a system note, which has no code to know it by.
    const asked = theirs.findLast(({ system, body }) => system && body.startsWith('requested changes'));
    const remarks = theirs
      .filter(({ system, resolved }) => !system && !resolved)
      .map(({ position, body }) => lineComment(position?.new_path, position?.new_line ?? position?.old_line, body));
    requests.push({ id: `${id}-${asked?.id ?? 0}`, author: username, text: joinParts(remarks) });
  }
  return requests;
}
