import { z } from 'zod';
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
import { buildOf } from './workflow-run.ts';

const REVIEW_ACTIONS = ['opened', 'reopened', 'ready_for_review', 'synchronize'];
const TRUSTED_AUTHORS = ['OWNER', 'MEMBER', 'COLLABORATOR'];

const repository = z
  .object({ full_name: identifier })
  .transform(({ full_name }): Origin => ({ service: 'github', name: full_name }));
const label = z.object({ name: z.string() });

const issueEvent = z.object({
  action: z.string(),
  repository,
  label: label.nullish(),
  issue: z.object({
    number: z.int().positive(),
    title: z.string(),
    body: optionalText,
    state: optionalText,
    labels: z.array(label).default([]),
    updated_at: identifier,
  }),
});

const pullRequestEvent = z.object({
  action: z.string(),
  repository,
  pull_request: z.object({
    number: z.int().positive(),
    draft: z.boolean().nullish(),
    updated_at: optionalText,
    author_association: optionalText,
    head: z.object({ ref: identifier, sha: commitId, repo: z.object({ full_name: z.string() }).nullish() }),
  }),
});

const reviewCommentEvent = z.object({
  action: z.string(),
  repository,
  pull_request: z.object({ number: z.int().positive() }),
  comment: forgeComment,
});

const commentEvent = z.object({
  action: z.string(),
  repository,
  issue: z.object({ number: z.int().positive(), pull_request: z.object({}).nullish() }),
  comment: forgeComment,
});

const onBranch = z.object({ head_branch: optionalText });
const branchEvent = z.object({
  action: optionalText,
  repository,
  pull_request: z.object({ number: z.int().positive().optional(), head: z.object({ ref: identifier }) }).optional(),
  review: forgeComment.optional(),
  check_run: z.object({ check_suite: onBranch }).optional(),
  check_suite: onBranch.optional(),
  workflow_run: onBranch.optional(),
  branches: z.array(z.object({ name: z.string() })).default([]),
});

const buildEvent = z.object({
  action: z.literal('completed'),
  repository: z.object({ full_name: identifier, default_branch: identifier }),
  workflow_run: z.object({
    id: z.int(),
    workflow_id: z.int(),
    name: optionalText,
    event: z.string(),
    conclusion: optionalText,
    head_branch: optionalText,
    head_sha: commitId,
    head_repository: z.object({ full_name: z.string() }).nullish(),
    html_url: identifier,
    updated_at: optionalText,
  }),
});

/** Null unless it is a build of the default branch. */
function readBuild(body: unknown): Reading | null {
  const { data } = buildEvent.safeParse(body);
  if (!data) return null;
  const { full_name: name, default_branch: branch } = data.repository;
  const run = data.workflow_run;
  const build = run.head_branch === branch ? buildOf(run, name) : null;
  return build && found([{ kind: 'build', origin: { service: 'github', name }, branch, build, at: run.updated_at }]);
}

function readIssue({ action, repository: origin, label, issue }: z.infer<typeof issueEvent>): Reading {
  if (action !== 'opened' && action !== 'labeled') return ignored('The issue was neither opened nor labelled.');
  if (issue.state === 'closed') return ignored('The issue is closed.');
  // Labels added together come as separate events, so our own claim looks like any other here. It joins its run.
  const added = action === 'opened' ? issue.labels.map(({ name }) => name) : [label?.name ?? ''];
  const { number, updated_at: at, title, body } = issue;
  return labelsAdded(added, { origin, ticket: String(number), at, title, body });
}

function readPullRequest({ action, repository: origin, pull_request }: z.infer<typeof pullRequestEvent>): Reading {
  const { number, head, draft, updated_at: at, author_association } = pull_request;
  const events = activityOn(origin, [head.ref]);
  if (REVIEW_ACTIONS.includes(action) && !draft) {
    // Only someone with write access can put a branch in the repository itself.
    const authorTrusted = head.repo?.full_name === origin.name || TRUSTED_AUTHORS.includes(author_association);
    events.push({ kind: 'reviewable', origin, number, head: head.sha, at, authorTrusted });
  }
  return found(events, NOT_OUR_BRANCH);
}

function readReviewComment({
  action,
  repository: origin,
  pull_request,
  comment,
}: z.infer<typeof reviewCommentEvent>): Reading {
  const events = action === 'deleted' ? [] : dismissingReply(origin, pull_request.number, comment.body);
  if (action === 'created')
    events.push(...commandInForgeComment(origin, { pull: pull_request.number }, comment, 'inline'));
  return found(events, NO_COMMAND);
}

function readComment({ action, repository: origin, issue, comment }: z.infer<typeof commentEvent>): Reading {
  const on = issue.pull_request ? { pull: issue.number } : { ticket: String(issue.number) };
  return found(action === 'created' ? commandInForgeComment(origin, on, comment) : [], NO_COMMAND);
}

function readBranchEvent(event: z.infer<typeof branchEvent>): Reading {
  const run = event.check_run?.check_suite ?? event.check_suite ?? event.workflow_run;
  if (run && event.action !== 'completed') return ignored('The check has not finished.');
  const branches = [event.pull_request?.head.ref, run?.head_branch, ...event.branches.map(({ name }) => name)];
  const { action, repository: origin, pull_request: pull, review } = event;
  const events = activityOn(origin, branches);
  if (action === 'submitted' && review && pull?.number) {
    events.push(...commandInForgeComment(origin, { pull: pull.number }, review, 'review'));
  }
  return found(events, NOT_OUR_BRANCH);
}

export const webhook: Source = {
  secret: 'GITHUB_WEBHOOK_SECRET',
  deliveryHeader: 'x-github-delivery',
  verify: ({ headers, body }, secret) => isHexSignature(headers.get('x-hub-signature-256'), secret, body, 'sha256='),
  read(body, headers) {
    switch (headers.get('x-github-event')) {
      case null:
        return { outcome: 'malformed', reason: 'The X-GitHub-Event header is missing.' };
      case 'issues':
        return readAs(issueEvent, body, readIssue);
      case 'issue_comment':
        return readAs(commentEvent, body, readComment);
      case 'pull_request':
        return readAs(pullRequestEvent, body, readPullRequest);
      case 'pull_request_review_comment':
        return readAs(reviewCommentEvent, body, readReviewComment);
      case 'workflow_run':
        return readBuild(body) ?? readAs(branchEvent, body, readBranchEvent);
      case 'pull_request_review':
      case 'check_run':
      case 'check_suite':
      case 'status':
        return readAs(branchEvent, body, readBranchEvent);
      default:
        return ignored('warroom has no use for this type of event.');
    }
  },
};
