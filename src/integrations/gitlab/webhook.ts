import { z } from 'zod';
import {
  activityOn,
  commandIn,
  commitId,
  dismissingReply,
  found,
  hmac,
  identifier,
  ignored,
  labelsAdded,
  NOT_OUR_BRANCH,
  type Origin,
  optionalText,
  type Reading,
  readAs,
  type SignedRequest,
  type Source,
  sameSecret,
  type WebhookEvent,
} from '../webhook/source.ts';
import { buildOf } from './pipeline.ts';

const SIGNING_TOKEN = 'whsec_';

const project = z
  .object({ path_with_namespace: identifier })
  .transform(({ path_with_namespace: name }): Origin => ({ service: 'gitlab', name }));
const labels = z
  .array(z.object({ title: z.string() }))
  .nullish()
  .transform((list) => list?.map(({ title }) => title) ?? []);

const issueEvent = z.object({
  project,
  labels,
  changes: z.object({ labels: z.object({ previous: labels, current: labels }).optional() }).default({}),
  object_attributes: z.object({
    iid: z.int().positive(),
    action: optionalText,
    state: optionalText,
    title: z.string(),
    description: optionalText,
    updated_at: identifier,
  }),
});

const mergeRequestEvent = z.object({
  project,
  changes: z.object({ draft: z.object({ current: z.boolean() }).optional() }).default({}),
  object_attributes: z.object({
    iid: z.int().positive(),
    action: optionalText,
    state: optionalText,
    oldrev: optionalText,
    draft: z.boolean().nullish(),
    work_in_progress: z.boolean().nullish(),
    updated_at: optionalText,
    source_branch: identifier,
    source_project_id: z.int().nullable(),
    target_project_id: z.int(),
    last_commit: z.object({ id: commitId }).nullish(),
  }),
});

const branchEvent = z.object({
  project,
  object_attributes: z.object({ ref: optionalText, note: optionalText }),
  merge_request: z.object({ source_branch: optionalText, iid: z.int().positive().nullish() }).nullish(),
});

const noteEvent = z.object({
  object_kind: z.literal('note'),
  project,
  user: z.object({ username: identifier }),
  issue: z.object({ iid: z.int().positive() }).nullish(),
  merge_request: z.object({ iid: z.int().positive() }).nullish(),
  object_attributes: z.object({
    id: z.int(),
    author_id: z.int(),
    note: z.string(),
    action: optionalText,
    system: z.boolean().nullish(),
    created_at: optionalText,
    updated_at: optionalText,
  }),
});

const buildEvent = z.object({
  object_kind: z.literal('pipeline'),
  project: z.object({ path_with_namespace: identifier, default_branch: identifier, web_url: identifier }),
  object_attributes: z.object({
    id: z.int(),
    ref: identifier,
    tag: z.literal(false),
    sha: commitId,
    source: z.string(),
    status: z.string(),
    finished_at: optionalText,
  }),
});

/** Null unless it is a build of the default branch. */
function readBuild(body: unknown): Reading | null {
  const { data } = buildEvent.safeParse(body);
  if (!data) return null;
  const { path_with_namespace: name, default_branch: branch, web_url } = data.project;
  const pipeline = data.object_attributes;
  const build = pipeline.ref === branch ? buildOf({ ...pipeline, url: `${web_url}/-/pipelines/${pipeline.id}` }) : null;
  const origin: Origin = { service: 'gitlab', name };
  return build && found([{ kind: 'build', origin, branch, build, at: pipeline.finished_at }]);
}

function readIssue(event: z.infer<typeof issueEvent>): Reading {
  const { iid, action, state, title, description: body, updated_at: at } = event.object_attributes;
  if (state === 'closed') return ignored('The issue is closed.');
  const { previous, current } = event.changes.labels ?? { previous: [] as string[], current: [] };
  const added = action === 'open' ? event.labels : current.filter((name) => !previous.includes(name));
  return labelsAdded(added, { origin: event.project, ticket: String(iid), at, title, body });
}

function readMergeRequest({
  project: origin,
  changes,
  object_attributes: mr,
}: z.infer<typeof mergeRequestEvent>): Reading {
  const events = activityOn(origin, [mr.source_branch]);
  const isNews = ['open', 'reopen'].includes(mr.action) || mr.oldrev !== '' || changes.draft?.current === false;
  if (isNews && mr.state === 'opened' && mr.last_commit && !(mr.draft ?? mr.work_in_progress)) {
    const authorTrusted = mr.source_project_id === mr.target_project_id;
    events.push({
      kind: 'reviewable',
      origin,
      number: mr.iid,
      head: mr.last_commit.id,
      at: mr.updated_at,
      authorTrusted,
    });
  }
  return found(events, NOT_OUR_BRANCH);
}

function commandInNote(body: unknown): WebhookEvent[] {
  const { data } = noteEvent.safeParse(body);
  if (!data) return [];
  const { project, user, issue, merge_request, object_attributes: note } = data;
  // Older versions tell of an edit too, and name no action.
  const isNew = note.action ? note.action === 'create' : note.created_at === note.updated_at;
  const on = merge_request ? { pull: merge_request.iid } : issue && { ticket: String(issue.iid) };
  if (!on || !isNew || note.system) return [];
  const comment = { id: String(note.id), author: user.username, account: String(note.author_id), body: note.note };
  return commandIn(project, on, comment);
}

function readBranchEvent(
  { project, object_attributes, merge_request }: z.infer<typeof branchEvent>,
  commands: WebhookEvent[],
): Reading {
  const activity = activityOn(project, [object_attributes.ref, merge_request?.source_branch]);
  const dismissals = dismissingReply(project, merge_request?.iid, object_attributes.note);
  return found([...activity, ...dismissals, ...commands], NOT_OUR_BRANCH);
}

/** A signing token signs as the Standard Webhooks specification says. */
function isSigned({ headers, body }: SignedRequest, secret: string): boolean {
  const key = secret.startsWith(SIGNING_TOKEN) ? Buffer.from(secret.slice(SIGNING_TOKEN.length), 'base64') : secret;
  const signature = hmac(key, `${headers.get('webhook-id')}.${headers.get('webhook-timestamp')}.`, body);
  const given = headers.get('webhook-signature')?.split(' ') ?? [];
  return given.some((one) => sameSecret(one, `v1,${signature.toString('base64')}`));
}

export const webhook: Source = {
  secret: 'GITLAB_WEBHOOK_SECRET',
  deliveryHeader: 'idempotency-key',
  verify: (request, secret) => sameSecret(request.headers.get('x-gitlab-token'), secret) || isSigned(request, secret),
  read: (body) =>
    readAs(z.object({ object_kind: optionalText }), body, ({ object_kind }) => {
      if (object_kind === 'issue') return readAs(issueEvent, body, readIssue);
      if (object_kind === 'merge_request') return readAs(mergeRequestEvent, body, readMergeRequest);
      if (object_kind === 'pipeline' || object_kind === 'note')
        return readBuild(body) ?? readAs(branchEvent, body, (event) => readBranchEvent(event, commandInNote(body)));
      return ignored('warroom has no use for this type of event.');
    }),
};
