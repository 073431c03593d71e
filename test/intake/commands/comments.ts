const AT = '2026-01-05T10:00:00Z';

const forgeComment = ({ number, pull, id, author, body, edited, repository }) => ({
  action: edited ? 'edited' : 'created',
  repository: { full_name: repository },
  is_pull: Boolean(pull),
  // GitHub leaves the key out, and Gitea sends null.
  issue: { number, ...(pull && { pull_request: { merged_at: null } }) },
  comment: { id, body, user: { login: author }, author_association: 'OWNER' },
});

/** Each service's webhook for a comment by `author`, whose id there is `account`. */
export const COMMENT_EVENTS = {
  github: forgeComment,
  gitea: forgeComment,
  gitlab: ({ number, pull, id, author, account, body, edited, repository }) => ({
    object_kind: 'note',
    user: { id: account, username: author },
    project: { path_with_namespace: repository },
    object_attributes: {
      id,
      note: body,
      author_id: account,
      action: edited ? 'update' : 'create',
      system: false,
      created_at: AT,
      updated_at: AT,
    },
    [pull ? 'merge_request' : 'issue']: { iid: number },
  }),
  jira: ({ number, id, author, account, body, edited }) => ({
    webhookEvent: edited ? 'comment_updated' : 'comment_created',
    issue: { key: `SHOP-${number}` },
    comment: { id: String(id), body, author: { accountId: account, displayName: author } },
  }),
  linear: ({ number, id, author, account, body, edited }) => ({
    type: 'Comment',
    action: edited ? 'update' : 'create',
    webhookTimestamp: Date.now(),
    data: { id: String(id), body, user: { id: account, name: author }, issue: { identifier: `ENG-${number}` } },
  }),
};
