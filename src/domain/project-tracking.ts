import { z } from 'zod';
import { BUILTIN_KEY } from './ticket.ts';

export const TRACKER_KINDS = ['builtin', 'github', 'gitlab', 'linear', 'jira'] as const;
export type TrackerKind = (typeof TRACKER_KINDS)[number];

const key = z
  .string()
  .regex(/^[A-Z][A-Z0-9_]*$/, 'write the key in capitals, such as ENG')
  .refine((value) => value !== BUILTIN_KEY, `choose another key, as ${BUILTIN_KEY}-1 and so on are built-in tickets`);

export const trackingFields = {
  tracker: z
    .enum(TRACKER_KINDS)
    .optional()
    .describe('Where the tickets live. Default: `linear` or `jira` if that key is set, else `builtin`.'),
  gitlab: z
    .string()
    .regex(/^[\w.-]+(\/[\w.-]+)+$/, 'write it as group/name')
    .optional()
    .describe('`group/name` on GitLab, where the URL does not tell.'),
  linear: key.optional().describe('Key of the Linear team, such as `ENG`.'),
  jira: key.optional().describe('Key of the Jira project, such as `SHOP`.'),
  assignee: z
    .string()
    .trim()
    .min(1)
    .optional()
    .describe('Account that claimed tickets go to: a GitHub or GitLab user name, a Linear email or a Jira account id.'),
};

export function trackerKindOf(project: { tracker?: TrackerKind; linear?: string; jira?: string }): TrackerKind {
  if (project.tracker) return project.tracker;
  if (project.linear) return 'linear';
  return project.jira ? 'jira' : 'builtin';
}
