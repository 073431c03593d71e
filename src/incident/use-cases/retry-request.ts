import { z } from 'zod';
import type { CaseFile } from '../../domain/case-file.ts';
import { type IncidentRequest, incidentRequestSchema, parseIncidentRequest } from '../../domain/request.ts';
import type { Services } from '../../services/services.ts';
import { withReproductionFiles } from '../reproduction-files.ts';
import { remarkSchema } from './operate.ts';
import { newIncidentSchema } from './start.ts';

const { setup, test, reproFiles } = incidentRequestSchema.shape;

export const retrySchema = z.strictObject({
  by: remarkSchema.shape.by,
  repro: setup.describe('Another reproduction. Empty takes away the one that was given.'),
  reproFiles,
  reproPaths: newIncidentSchema.shape.reproPaths,
  setup: setup.describe('Another set-up command. Empty turns it off.'),
  test: test.describe('Another test command. Empty turns it off.'),
  fromStart: z.boolean().optional().describe('Investigate from the start, and take over only the case and the notes.'),
});

export type RetryEdits = Omit<z.infer<typeof retrySchema>, 'by'>;

export function editsReproduction({ repro, reproFiles, reproPaths }: RetryEdits): boolean {
  return repro !== undefined || reproFiles !== undefined || Boolean(reproPaths?.length);
}

/** The request with a person's reproduction. Its files are read anew, and the others stay unless it has dropped them. */
export async function withEditedReproduction(
  services: Services,
  { incident }: CaseFile,
  asked: IncidentRequest,
  edits: RetryEdits,
  workingFolder?: string,
): Promise<IncidentRequest> {
  if (!editsReproduction(edits)) return asked;
  const { reproFiles: frozen = [], reproLeftOut: _, ...rest } = asked;
  const repro = (edits.repro ?? asked.repro) || undefined;
  // The failing tests gave the complaint, and give way to a reproduction.
  const complaint = repro && asked.fromTests ? { fromTests: undefined, complaint: incident.complaint } : {};
  const edited = parseIncidentRequest({ ...rest, ...complaint, repro, reproFiles: edits.reproFiles });
  const request = await withReproductionFiles(services, edited, edits.reproPaths ?? [], workingFolder);
  if (edits.repro === '') return request;

  const fresh = request.reproFiles ?? [];
  const isDropped = (path: string): boolean => Boolean(asked.repro?.includes(path) && !repro?.includes(path));
  const kept = frozen.filter(({ path }) => !isDropped(path) && !fresh.some((file) => file.path === path));
  return kept.length > 0 ? { ...request, reproFiles: [...fresh, ...kept] } : request;
}
