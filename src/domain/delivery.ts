import type { Build } from './build.ts';

export const ALERT_SOURCES = ['sentry', 'alertmanager', 'grafana', 'pagerduty'] as const;
export const ALERT_SEVERITIES = ['critical', 'error', 'warning', 'info'] as const;

export type AlertSource = (typeof ALERT_SOURCES)[number];
export type AlertSeverity = (typeof ALERT_SEVERITIES)[number];

/** One notification from a monitor, in words that all of them share. */
export interface Alert {
  source: AlertSource;
  /** The same for every notification of one problem. */
  fingerprint: string;
  /** Tells one occurrence of that problem from the next. */
  episode: string;
  /** When this occurrence began, as the monitor wrote it. */
  firedAt?: string;
  status: 'firing' | 'resolved';
  title: string;
  description: string;
  severity: AlertSeverity;
  labels: Record<string, string>;
  /** As the program's own runtime would print it. */
  trace: string | null;
  /** Sentry announces an issue without its trace, which follows in an event alert. */
  traceMayFollow?: boolean;
  /** Sent for every project of the organisation, whatever its alert rules say. */
  organisationWide?: boolean;
  url: string | null;
}

export interface InvestigateAction {
  kind: 'investigate';
  project: string;
  ticket: string;
  /** The ticket's title and body, used only if the tracker cannot be read. */
  complaint: string;
  via: 'label' | 'alert';
  severity?: 'p0' | 'p1' | 'p2';
}

export interface AlertAction {
  kind: 'alert';
  project: string;
  /** Whether a new ticket also starts a run. */
  investigate: boolean;
  alert: Alert;
}

/** Something happened to a pull request of ours, so its follower should look now. */
export interface LookAction {
  kind: 'look';
  project: string;
  branch: string;
}

/** A ticket has a new comment, which may be the answer that an incident waits for. */
export interface AnswerAction {
  kind: 'answer';
  project: string;
  ticket: string;
}

export interface ReviewAction {
  kind: 'review';
  project: string;
  number: number;
  head: string;
  authorTrusted: boolean;
}

/** A reply on a pull request asks for a finding to be dismissed. */
export interface DismissAction {
  kind: 'dismiss';
  project: string;
  number: number;
}

/** A build of the default branch has ended. */
export interface BuildAction {
  kind: 'build';
  project: string;
  branch: string;
  build: Build;
}

export type CommentPlace = { ticket: string } | { pull: number };

/** A new comment, as a webhook tells of it. */
export interface NewComment {
  /** Unique within its ticket or pull request. */
  id: string;
  /** The name that people know. */
  author: string;
  /** What the service's `mayWrite` takes. */
  account: string;
  /** Markdown. Null where the webhook has another format, so that the tracker is asked for it. */
  body: string | null;
}

/** A comment may hold a command. Its author's access has not been checked. */
export interface CommandAction {
  kind: 'command';
  project: string;
  on: CommentPlace;
  comment: NewComment;
}

/** Work that is stored first and done by the daemon, whenever it and Temporal are up. */
export type Action =
  | InvestigateAction
  | AlertAction
  | BuildAction
  | LookAction
  | ReviewAction
  | AnswerAction
  | DismissAction
  | CommandAction;

export interface Delivery {
  /** The identity of the event. Of two deliveries with one key, the second does nothing. */
  key: string;
  /** Where it came from, such as `github`, `api` or `cli`. */
  source: string;
  action: Action;
}

/** Actions of one lane are done one at a time, in order of arrival. */
export function laneOf(action: Action): string {
  switch (action.kind) {
    case 'investigate':
    case 'answer':
      return `ticket ${action.project} ${action.ticket}`;
    case 'alert':
      return `alert ${action.project} ${action.alert.source} ${action.alert.fingerprint}`;
    case 'build':
      return `builds ${action.project}`;
    case 'look':
      return `branch ${action.project} ${action.branch}`;
    case 'dismiss':
      return `dismiss ${action.project} ${action.number}`;
    case 'command':
      return `commands ${action.project} ${action.comment.account}`;
    case 'review':
      return `review ${action.project} ${action.number}`;
  }
}
