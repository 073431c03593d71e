import { PAGE_INFO } from './client.ts';

export interface LinearUser {
  id: string;
  name: string;
  email: string;
  app: boolean;
}

export interface LinearState {
  id: string;
  name: string;
  type: string;
  position: number;
}

export interface LinearLabel {
  id: string;
  name: string;
  /** Null for a label of the whole workspace. */
  team: { id: string } | null;
}

export interface LinearIssue {
  identifier: string;
  title: string;
  description: string | null;
  url: string;
  priority: number;
  createdAt: string;
  state: LinearState;
  labels: { nodes: { name: string }[] };
  assignee: LinearUser | null;
  delegate: LinearUser | null;
  creator: LinearUser | null;
}

export interface LinearComment {
  id: string;
  body: string;
  createdAt: string;
  user: (LinearUser & { isMe: boolean }) | null;
}

const USER = '{ id name email app }';
const COMMENT = '{ id body createdAt user { id name email app isMe } }';
const STATE = '{ id name type position }';
const ISSUE = `{
  identifier title description url priority createdAt state ${STATE} labels(first: 100) { nodes { name } }
  assignee ${USER} delegate ${USER} creator ${USER}
}`;

export const FIND_TEAM = `query ($filter: TeamFilter) {
  teams(filter: $filter, first: 1) { nodes { id states(first: 250) { nodes ${STATE} } } }
}`;
export const FIND_USER = 'query ($filter: UserFilter) { users(filter: $filter, first: 1) { nodes { id } } }';
export const USER_STANDING = 'query ($id: String!) { user(id: $id) { active guest app } }';
export const FIND_ISSUE = `query ($id: String!) { issue(id: $id) ${ISSUE} }`;

// Fifty issues of a hundred labels stay under Linear's limit on the complexity of one query.
export const LIST_ISSUES = `query ($team: String!, $filter: IssueFilter, $after: String) {
  of: team(id: $team) { page: issues(filter: $filter, first: 50, after: $after) { nodes ${ISSUE} ${PAGE_INFO} } }
}`;
export const LIST_LABELS = `query ($after: String) {
  page: issueLabels(first: 250, after: $after) { nodes { id name team { id } } ${PAGE_INFO} }
}`;
export const LIST_COMMENTS = `query ($id: String!, $after: String) {
  of: issue(id: $id) { page: comments(first: 100, after: $after) { nodes ${COMMENT} ${PAGE_INFO} } }
}`;

export const CREATE_ISSUE = `mutation ($input: IssueCreateInput!) { issueCreate(input: $input) { issue ${ISSUE} } }`;
export const UPDATE_ISSUE =
  'mutation ($id: String!, $input: IssueUpdateInput!) { issueUpdate(id: $id, input: $input) { success } }';
export const CREATE_LABEL =
  'mutation ($input: IssueLabelCreateInput!) { issueLabelCreate(input: $input) { issueLabel { id } } }';
export const UPDATE_COMMENT =
  'mutation ($id: String!, $input: CommentUpdateInput!) { commentUpdate(id: $id, input: $input) { success } }';
export const CREATE_COMMENT = 'mutation ($input: CommentCreateInput!) { commentCreate(input: $input) { success } }';
