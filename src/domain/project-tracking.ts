import { z } from 'zod';
import { BUILTIN_KEY } from './ticket.ts';

const repository = (pattern: RegExp, form: string): z.ZodOptional<z.ZodString> =>
  z.string().regex(pattern, `write it as ${form}`).optional();
const ownerAndName = repository(/^[\w.-]+\/[\w.-]+$/, 'owner/name');
const groupAndName = repository(/^[\w.-]+(\/[\w.-]+)+$/, 'group/name');

const key = z
  .string()
  .regex(/^[A-Z][A-Z0-9_]*$/, 'write the key in capitals, such as ENG')
  .refine((value) => value !== BUILTIN_KEY, `choose another key, as ${BUILTIN_KEY}-1 and so on are built-in tickets`);

/**
 * The key that names a project on each forge. A forge's variables follow from its key, and `integrations/registry.ts`
 * holds its vendor.
 */
const forgeFields = {
  github: ownerAndName.describe('`owner/name` on GitHub, where the URL does not tell.'),
  gitlab: groupAndName.describe('`group/name` on GitLab, where the URL does not tell.'),
  gitea: ownerAndName.describe('`owner/name` on Gitea or Forgejo, where the URL does not tell.'),
};

/** Likewise for each tracker that is no forge. To set its key is to choose it. */
const trackerFields = {
  linear: key.optional().describe('Key of the Linear team, such as `ENG`.'),
  jira: key.optional().describe('Key of the Jira project, such as `SHOP`.'),
};

export type ForgeKind = keyof typeof forgeFields;
type KeyedTrackerKind = keyof typeof trackerFields;
export type OutsideTrackerKind = ForgeKind | KeyedTrackerKind;
export type TrackerKind = 'builtin' | OutsideTrackerKind;
type Tracking = { tracker?: TrackerKind } & { [kind in KeyedTrackerKind]?: string };

export const FORGE_KINDS = Object.keys(forgeFields) as ForgeKind[];
const KEYED_TRACKERS = Object.keys(trackerFields) as KeyedTrackerKind[];

export const trackingFields = {
  ...forgeFields,
  tracker: z
    .enum(['builtin', ...FORGE_KINDS, ...KEYED_TRACKERS])
    .optional()
    .describe('Where the tickets live. Default: `linear` or `jira` if that key is set, else `builtin`.'),
  ...trackerFields,
  assignee: z
    .string()
    .trim()
    .min(1)
    .optional()
    .describe('Account that claimed tickets go to: a user name on the forge, a Linear email or a Jira account id.'),
};

export function isForgeKind(kind: string): kind is ForgeKind {
  return Object.hasOwn(forgeFields, kind);
}

export function keyedTrackerOf(project: Tracking): KeyedTrackerKind | undefined {
  return KEYED_TRACKERS.find((kind) => project[kind]);
}

export function trackerKindOf(project: Tracking): TrackerKind {
  return project.tracker ?? keyedTrackerOf(project) ?? 'builtin';
}
