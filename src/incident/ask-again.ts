import type { CaseFile } from '../domain/case-file.ts';
import type { IncidentRequest } from '../domain/request.ts';
import type { IncidentServices } from './context.ts';

/** The same request, under today's settings and with the ticket as it reads today. */
export async function askAgain(
  { store, settings }: IncidentServices,
  { incident, relapse }: CaseFile,
  { setup, test }: Pick<IncidentRequest, 'setup' | 'test'> = {},
): Promise<IncidentRequest> {
  const { id, project, tracked, complaint } = incident;
  const { via, project: _, repo: __, ...asked } = (await store.records.get(id, 'request')) ?? { complaint };
  const configured = settings.config.projects[project.name]?.repo === project.repo;
  const isCopyOfTicket = tracked && (via === 'label' || via === 'alert');
  return {
    ...asked,
    // The revision that was asked for lacks the fix that did not hold.
    ...(relapse && { rev: undefined }),
    ...(configured ? { project: project.name } : { repo: project.repo }),
    complaint: isCopyOfTicket ? undefined : asked.complaint,
    setup: setup ?? asked.setup,
    test: test ?? asked.test,
  };
}
