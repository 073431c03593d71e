import { readFileSync } from 'node:fs';
import { z } from 'zod';
import type { Env } from '../../config/variables.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { NEEDS_WARROOM } from '../../domain/ticket.ts';
import type { CiEvent, CiRun } from '../forge/ci-run.ts';
import { isOwnLabel, sameName } from '../tracker/labels.ts';
import type { Reading } from '../webhook/source.ts';
import { webhook } from './webhook.ts';

const numbered = z.object({ number: z.int().positive() });
const issueEvent = z.object({ action: z.string(), issue: numbered, label: z.object({ name: z.string() }).nullish() });
const pullEvent = z.object({
  pull_request: numbered.extend({ head: z.object({ repo: z.object({ full_name: z.string() }).nullish() }) }),
});
const newComment = z.object({
  action: z.literal('created'),
  issue: numbered.extend({ pull_request: z.object({}).nullish() }),
  comment: z.object({ body: z.string(), user: z.object({ login: z.string() }) }),
});

const BRANCH_EVENTS = ['push', 'schedule', 'workflow_dispatch', 'repository_dispatch'];

function payloadAt(path = ''): unknown {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    throw new UsageError(`The event cannot be read (${messageOf(error)}): set GITHUB_EVENT_PATH to its JSON file.`);
  }
}

/** An event of Actions is the webhook of the same name, so the daemon's rules say whether it asks for anything. */
function asWebhook(name: string, payload: unknown): Reading {
  const reading = webhook.read(payload, new Headers({ 'x-github-event': name }));
  if (reading.outcome !== 'malformed') return reading;
  throw new UsageError(`The ${name} event is not as GitHub sends it: check GITHUB_EVENT_PATH. ${reading.reason}`);
}

function readIssue(payload: unknown): CiEvent {
  const reading = asWebhook('issues', payload);
  const { action, issue, label } = issueEvent.parse(payload);
  // With a personal token a run's own labels start jobs, and a named job would answer each with another run.
  if (label && (isOwnLabel(label.name) || (action === 'unlabeled' && sameName(label.name, NEEDS_WARROOM)))) {
    return { kind: 'other', unasked: `A run makes this change to the label ${label.name} itself.` };
  }
  return { kind: 'issue', number: issue.number, unasked: reading.outcome === 'events' ? undefined : reading.reason };
}

function readPull(payload: unknown, env: Env): CiEvent {
  const reading = asWebhook('pull_request', payload);
  const { number, head } = pullEvent.parse(payload).pull_request;
  const isOutsiders = head.repo?.full_name !== env.GITHUB_REPOSITORY || env.GITHUB_ACTOR === 'dependabot[bot]';
  const isReviewable = reading.outcome === 'events' && reading.events.some(({ kind }) => kind === 'reviewable');
  return {
    kind: 'pull',
    number,
    readOnly: isOutsiders && env.GITHUB_EVENT_NAME === 'pull_request',
    unasked: isReviewable ? undefined : 'The pull request is a draft, or has no new commits.',
  };
}

function readWorkflowRun(payload: unknown): CiEvent {
  const reading = asWebhook('workflow_run', payload);
  const [event] = reading.outcome === 'events' ? reading.events : [];
  if (event?.kind === 'build' && !event.build.passed)
    return { kind: 'branch', branch: event.branch, build: event.build };
  return { kind: 'other', unasked: "The run is not a failed build of the default branch's own code." };
}

/** Only a new one: others than its author may edit a comment. */
function readComment(payload: unknown): CiEvent {
  const { data } = newComment.safeParse(payload);
  if (!data) return { kind: 'other', unasked: 'The comment is not a new one.' };
  const { issue, comment } = data;
  const on = issue.pull_request ? 'pull' : 'issue';
  return { kind: 'comment', on, number: issue.number, account: comment.user.login, body: comment.body };
}

export function readActionsEvent(env: Env, payload: unknown): CiEvent {
  const name = env.GITHUB_EVENT_NAME ?? '';
  if (name === 'issues') return readIssue(payload);
  if (name === 'pull_request' || name === 'pull_request_target') return readPull(payload, env);
  if (name === 'issue_comment') return readComment(payload);
  if (name === 'workflow_run') return readWorkflowRun(payload);
  const unasked = `The ${name} event asks for nothing, and no job is named.`;
  const branch = /^refs\/heads\/(.+)/.exec(env.GITHUB_REF ?? '')?.[1];
  if (branch && BRANCH_EVENTS.includes(name)) return { kind: 'branch', branch, unasked };
  return { kind: 'other', unasked: `warroom has no use for this ${name} event.` };
}

/** Null outside GitHub Actions. */
export function actionsRun(env: Env): CiRun | null {
  if (env.GITHUB_ACTIONS !== 'true' || !env.GITHUB_REPOSITORY) return null;
  const event = readActionsEvent(env, payloadAt(env.GITHUB_EVENT_PATH));
  return { repository: env.GITHUB_REPOSITORY, event, env: {} };
}
