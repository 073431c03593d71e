import { z } from 'zod';
import { BRIDGED } from '../../domain/ticket.ts';
import { commandInForgeComment, forgeComment } from '../webhook/forge-comment.ts';
import {
  activityOn,
  commitId,
  dismissingReply,
  found,
  identifier,
  ignored,
  isHexSignature,
  labelsAdded,
  NO_COMMAND,
  NOT_OUR_BRANCH,
  type Origin,
  optionalText,
  type Reading,
  readAs,
  type Source,
} from '../webhook/source.ts';
import { DRAFT_TITLE, isFromOutside } from './pull-request.ts';
import { buildOf } from './workflow-run.ts';

const REVIEW_ACTIONS = ['opened', 'reopened', 'synchronized'];
/** An issue has both from warroom's claim until the run's end. */
const CLAIM = [BRIDGED, 'warroom-in-progress'];

const repository = z
  .object({ full_name: identifier })
  .transform(({ full_name }): Origin => ({ service: 'gitea', name: full_name }));

const issueEvent = z.object({
  action: z.string(),
  repository,
  issue: z.object({
    number: z.int().positive(),
    title: z.string(),
    body: optionalText,
    state: optionalText,
    labels: z.array(z.object({ name: z.string() })).nullish(),
    updated_at: identifier,
  }),
});

const pullRequestEvent = z.object({
  action: z.string(),
  repository,
  changes: z.object({ title: z.object({ from: z.string() }).nullish() }).nullish(),
  pull_request: z.object({
    number: z.int().positive(),
    title: z.string(),
    state: z.string(),
    draft: z.boolean().nullish(),
    updated_at: optionalText,
    // The commit is empty where the branch, or the fork, is gone.
    head: z.object({ label: optionalText, sha: commitId.or(z.literal('')), repo_id: z.int() }),
    base: z.object({ repo_id: z.int() }),
  }),
});

const commentEvent = z.object({
  action: z.string(),
  repository,
  is_pull: z.boolean().nullish(),
  issue: z.object({ number: z.int().positive() }),
  comment: forgeComment,
});

const runEvent = z.object({
  action: z.string(),
  repository: z.object({ full_name: identifier, default_branch: identifier }),
  workflow_run: z.object({
    id: z.int(),
    path: identifier,
    event: z.string(),
    conclusion: optionalText,
    head_branch: optionalText,
    head_sha: commitId,
    html_url: identifier,
    completed_at: optionalText,
  }),
});

/** Gitea sends the labels that the issue has, and not which of them was added. */
function readIssue({ action, repository: origin, issue }: z.infer<typeof issueEvent>): Reading {
  if (action !== 'opened' && action !== 'label_updated') return ignored('The issue was neither opened nor labelled.');
  if (issue.state === 'closed') return ignored('The issue is closed.');
  const labels = (issue.labels ?? []).map(({ name }) => name.toLowerCase());
  // On its own, the first of the two is left from an earlier run.
  const isClaimed = CLAIM.every((name) => labels.includes(name));
  const added = isClaimed ? labels : labels.filter((name) => name !== BRIDGED);
  const { number, updated_at: at, title, body } = issue;
  return labelsAdded(added, { origin, ticket: String(number), at, title, body });
}

function readPullRequest(event: z.infer<typeof pullRequestEvent>): Reading {
  const { action, repository: origin, changes, pull_request: pull } = event;
  const authorTrusted = !isFromOutside(pull);
  const events = activityOn(origin, authorTrusted ? [pull.head.label] : []);
  const isNews = REVIEW_ACTIONS.includes(action) || DRAFT_TITLE.test(changes?.title?.from ?? '');
  const isDraft = pull.draft || DRAFT_TITLE.test(pull.title);
  if (isNews && !isDraft && pull.state === 'open' && pull.head.sha) {
    const { number, head, updated_at: at } = pull;
    events.push({ kind: 'reviewable', origin, number, head: head.sha, at, authorTrusted });
  }
  return found(events, NOT_OUR_BRANCH);
}

function readComment({ action, repository: origin, is_pull, issue, comment }: z.infer<typeof commentEvent>): Reading {
  const events = is_pull && action !== 'deleted' ? dismissingReply(origin, issue.number, comment.body) : [];
  const on = is_pull ? { pull: issue.number } : { ticket: String(issue.number) };
  if (action === 'created') events.push(...commandInForgeComment(origin, on, comment));
  return found(events, NO_COMMAND);
}

function readRun({ action, repository, workflow_run: run }: z.infer<typeof runEvent>): Reading {
  if (action !== 'completed') return ignored('The run has not finished.');
  const { full_name: name, default_branch: branch } = repository;
  const origin: Origin = { service: 'gitea', name };
  const build = run.head_branch === branch ? buildOf(run) : null;
  if (build) return found([{ kind: 'build', origin, branch, build, at: run.completed_at }]);
  return found(activityOn(origin, [run.head_branch]), NOT_OUR_BRANCH);
}

/** Forgejo sends Gitea's headers beside its own. */
export const webhook: Source = {
  secret: 'GITEA_WEBHOOK_SECRET',
  deliveryHeader: 'x-gitea-delivery',
  verify: ({ headers, body }, secret) => isHexSignature(headers.get('x-gitea-signature'), secret, body),
  read(body, headers) {
    switch (headers.get('x-gitea-event')) {
      case null:
        return { outcome: 'malformed', reason: 'The X-Gitea-Event header is missing.' };
      case 'issues':
        return readAs(issueEvent, body, readIssue);
      case 'pull_request':
      case 'pull_request_approved':
      case 'pull_request_rejected':
      // A review that only comments.
      case 'pull_request_comment':
        return readAs(pullRequestEvent, body, readPullRequest);
      case 'issue_comment':
        return readAs(commentEvent, body, readComment);
      case 'workflow_run':
        return readAs(runEvent, body, readRun);
      default:
        return ignored('warroom has no use for this type of event.');
    }
  },
};
