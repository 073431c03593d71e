import { z } from 'zod';
import { parseAuthor } from './commit-author.ts';
import { asCommand } from './pasted-command.ts';
import { dirSchema } from './project-dir.ts';
import { environmentFields } from './project-environment.ts';
import { reviewFields } from './project-review.ts';
import { trackingFields } from './project-tracking.ts';

const text = z.string().trim().min(1);
const command = asCommand(text);
const minutes = z.number().positive();

const appSchema = z.strictObject({
  start: command.describe('Command that serves the app from a workspace, on the port in `$PORT`.'),
  url: text.default('http://127.0.0.1:3000').describe('Where the app answers inside the sandbox; sets `$PORT`.'),
  extension: text.optional().describe('Folder of an unpacked Chrome extension, relative to the repository.'),
});

const logSourceSchema = z.strictObject({
  files: z.array(text).optional().describe('Log files, as paths or globs.'),
  command: z
    .array(text)
    .min(1)
    .optional()
    .describe('A program and its arguments, run without a shell. `{query}`, `{since}` and `{until}` are filled in.'),
  description: text.optional().describe('What these logs hold, for the doctor.'),
});

const databaseSchema = z.strictObject({
  urlVariable: text.optional().describe('Name of the variable that holds a PostgreSQL URL.'),
  file: text.optional().describe('Path of a SQLite file.'),
  description: text.optional().describe('What this database holds, for the doctor.'),
});

export const projectSchema = z.strictObject({
  repo: text.describe('A URL, a checkout or a bare repository. warroom works on its own mirror of it.'),
  dir: dirSchema
    .optional()
    .describe('The folder in which commands run, for a package in a monorepo. Default: the root.'),
  setup: command.optional().describe('Command that installs dependencies. No other command may reach the network.'),
  test: command.optional().describe('Command that runs the tests. Default: detected from the manifests.'),
  testReports: text.optional().describe('Glob of the JUnit XML files that `test` writes, relative to `dir`.'),
  env: z
    .record(z.string(), z.coerce.string())
    .default({})
    .describe('Variables for every command. Secret ones go in `secrets`.'),
  ...environmentFields,
  allowHosts: z
    .array(text)
    .default([])
    .describe('Hosts that `setup` may reach, besides the public package registries.'),
  commandMinutes: minutes.default(10).describe('Time limit of one set-up, test or reproduction run.'),
  protectedPaths: z.array(text).default([]).describe('Globs that no fix may change, besides CI and agent settings.'),
  surfaces: z
    .array(text)
    .default(['frontend', 'backend'])
    .describe('The parts of the product that an incident is filed under.'),
  context: z.array(text).default([]).describe('Wiki pages that every agent reads first.'),
  allowUnproven: z.boolean().default(true).describe('Ship a fix that no run could prove, as a draft marked unproven.'),
  commitAuthor: z
    .string()
    .refine((given) => parseAuthor(given) !== undefined, 'write it like `Shop Bot <bot@example.com>`')
    .optional()
    .describe("Author of warroom's commits, as `Name <email>`. Default: the account of the forge's token."),
  signOff: z.boolean().optional().describe("`true` ends warroom's commits with their author's `Signed-off-by`."),
  redBuilds: z
    .union([z.boolean(), z.array(text)])
    .optional()
    .describe('`true` starts an incident when CI fails on the default branch. A list names the workflows that count.'),
  app: appSchema.optional().describe('How to start the app for the browser.'),
  logs: z.record(z.string(), logSourceSchema).default({}).describe('Log sources for the doctors, by name.'),
  databases: z.record(z.string(), databaseSchema).default({}).describe('Databases to query read-only, by name.'),
  ...trackingFields,
  ...reviewFields,
});

export type Project = z.infer<typeof projectSchema> & {
  name: string;
  /** The code is an outsider's change, which gets no secret, copied file, port of the machine or registry sign-in. */
  untrusted?: true;
  /** Set for one run of an eval, which knows the history up to `commit` and nothing else of the project. */
  blind?: { evalId: string; runId: string; commit: string };
};
