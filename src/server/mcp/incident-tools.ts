import { z } from 'zod';
import { words } from '../../domain/request-fields.ts';
import { locateFiles, locateSchema } from '../../incident/use-cases/locate.ts';
import { noteIncident, noteSchema } from '../../incident/use-cases/operate.ts';
import { incidentQuerySchema, listIncidents, showIncident } from '../../incident/use-cases/show.ts';
import { newIncidentSchema, startIncident } from '../../incident/use-cases/start.ts';
import { defineTool } from '../../services/tool.ts';
import { awaitRun, type HostTool, runRefSchema } from './host.ts';

const { complaint, ticket, rev, fromTests, repro, reproPaths, good, ship } = newIncidentSchema.shape;
const { project, repo } = locateSchema.shape;

/** None approves a fix: that is a person's decision. */
export const INCIDENT_TOOLS: HostTool[] = [
  defineTool({
    name: 'start_incident',
    description:
      'Investigate a bug: find its cause, prove a fix by running it, and open a pull request. It works on committed ' +
      'code, in a copy of the repository. Returns an id for get_incident; a run takes minutes.',
    input: z.strictObject({
      complaint: complaint.describe('What is wrong, with any stack trace. Give this, a ticket, or both.'),
      ticket: ticket.describe("A ticket's id."),
      project,
      repo,
      rev: rev.describe('Where the bug is. Default: the default branch.'),
      fromTests: fromTests.describe('True to start from the tests that fail, with no complaint or repro.'),
      repro: repro.describe('A shell command that exits 0 only when the bug is absent. It helps most.'),
      reproPaths: reproPaths.describe('Uncommitted files that it needs, besides the tests and helpers that are found.'),
      good: good.describe('A revision that did not have the bug.'),
      ship: ship.describe('False to get the diff without a pull request.'),
    }),
    readOnly: false,
    async run(input, host) {
      await host.ready();
      const options = { openInWorker: true, workingFolder: host.workingFolder };
      const { id, admission } = await startIncident(host, { ...input, repo: host.repoOf(input) }, options);
      return { id, joined: admission === 'joined', stored: admission !== 'opening' };
    },
  }),
  defineTool({
    name: 'get_incident',
    description:
      "An incident's verdict, root cause, culprit commit, diff, proof, pull request and next step. While `finished` " +
      'is false, call it again with waitSeconds.',
    input: runRefSchema,
    readOnly: true,
    run: async (ref, host) => ({
      ...(await awaitRun(host, 'incident', ref)),
      ...(await showIncident(host, ref.id)),
    }),
  }),
  defineTool({
    name: 'list_incidents',
    description: 'List incidents, newest first.',
    input: incidentQuerySchema.strict(),
    readOnly: true,
    run: (query, host) => listIncidents(host, query),
  }),
  defineTool({
    name: 'add_note',
    description: "Tell an incident's agents something that you know. They read it at their next turn.",
    input: z.strictObject({ id: words(200), text: noteSchema.shape.text, by: noteSchema.shape.by }),
    readOnly: false,
    run: async ({ id, text, by = 'assistant' }, host) => ({
      notes: (await noteIncident(host, id, { text, by: host.caller?.name ?? by })).notes,
    }),
  }),
  defineTool({
    name: 'locate',
    description: 'Rank the committed files most likely at fault for a bug report, with reasons. It uses no model.',
    input: locateSchema,
    readOnly: true,
    run: (input, host) => locateFiles(host, { ...input, repo: host.repoOf(input) }),
  }),
];
