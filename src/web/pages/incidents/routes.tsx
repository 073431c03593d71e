import { type Context, Hono } from 'hono';
import type { z } from 'zod';
import type { CaseFile } from '../../../domain/case-file.ts';
import { NotFoundError } from '../../../domain/errors.ts';
import { dismissIncident, isDismissed, undoDismissal } from '../../../incident/use-cases/dismiss.ts';
import {
  cancelIncident,
  decideIncident,
  decisionSchema,
  noteIncident,
  noteSchema,
  remarkSchema,
} from '../../../incident/use-cases/operate.ts';
import { retryIncident } from '../../../incident/use-cases/retry.ts';
import { retrySchema } from '../../../incident/use-cases/retry-request.ts';
import { incidentQuerySchema, listIncidents, loadIncident } from '../../../incident/use-cases/show.ts';
import { newIncidentSchema, startIncident } from '../../../incident/use-cases/start.ts';
import { sendImage } from '../../../server/api/openapi.ts';
import type { Backend } from '../../../server/backend.ts';
import { showDocument, showScreenshot } from '../../../server/queries/evidence.ts';
import { callerName } from '../../../server/security/caller.ts';
import { formFields, namedFields, queryFields, validated } from '../../forms.ts';
import { incidentPath, withQuery } from '../../paths.ts';
import { page, seeOther } from '../../respond.tsx';
import { loadTimeline } from '../../timeline/selection.ts';
import { IncidentPage } from './incident.tsx';
import { IncidentList } from './list.tsx';
import type { Commands } from './retry.tsx';

/** A person may have deleted or moved the document, which must not cost the page. */
function unlessMissing(error: unknown): null {
  if (error instanceof NotFoundError) return null;
  throw error;
}

async function commandsOf({ services }: Backend, { incident: { id, project } }: CaseFile): Promise<Commands> {
  const given = await services.store.records.get(id, 'reproduction', 'intake');
  return {
    repro: given?.kind === 'command' ? given.command : '',
    setup: project.setup ?? '',
    test: project.test ?? '',
  };
}

/** A command that is sent back as it was shown is no edit, whereas one that was cleared is. */
async function retryOrder(backend: Backend, c: Context, id: string): Promise<z.infer<typeof retrySchema>> {
  const { by, fromStart, ...fields } = await namedFields(c);
  const sent = new URLSearchParams(await c.req.text());
  const shown = await commandsOf(backend, await loadIncident(backend, id));
  const edits = Object.entries(shown)
    .filter(([name, command]) => sent.has(name) && (fields[name] ?? '').trim() !== command.trim())
    .map(([name]) => [name, fields[name] ?? '']);
  return validated(retrySchema, { ...Object.fromEntries(edits), by, fromStart: fromStart ? true : undefined });
}

export function incidentRoutes(backend: Backend): Hono {
  const show = (c: Context, { id }: { id: string }): Response => seeOther(c, incidentPath(id));
  const decide = async (c: Context, id: string, approve: boolean): Promise<Response> => {
    const remark = validated(decisionSchema, await namedFields(c));
    return show(c, await decideIncident(backend, id, { ...remark, approve }));
  };
  return new Hono()
    .get('/', async (c) => {
      const query = queryFields(c);
      const found = await listIncidents(backend, validated(incidentQuerySchema, query));
      const { settings, store } = backend.services;
      const projects = [...Object.keys(settings.config.projects), ...(await store.incidentLists.projects())];
      const body = <IncidentList {...found} projects={projects} path="/incidents" query={query} />;
      return page(c, { title: 'Incidents', section: 'incidents', live: 'idle' }, body);
    })
    .get('/:id', async (c) => {
      const file = await loadIncident(backend, c.req.param('id'));
      const { id, title } = file.incident;
      const timeline = await loadTimeline(backend, c, 'incident', id);
      const document = file.finishedAt ? await showDocument(backend, id).catch(unlessMissing) : null;
      const body = (
        <IncidentPage
          dismissed={await isDismissed(backend, file)}
          file={file}
          timeline={timeline}
          document={document}
          commands={await commandsOf(backend, file)}
        />
      );
      return page(
        c,
        { title, section: 'incidents', live: file.finishedAt && !file.shipping ? 'idle' : 'running' },
        body,
      );
    })
    .get('/:id/screenshots/:moment{before|after}', async (c) =>
      sendImage(
        c,
        await showScreenshot(backend, c.req.param('id'), c.req.param('moment') === 'after' ? 'after' : 'before'),
      ),
    )
    .post('/', async (c) => show(c, await startIncident(backend, validated(newIncidentSchema, await formFields(c)))))
    .post('/:id/approve', (c) => decide(c, c.req.param('id'), true))
    .post('/:id/reject', (c) => decide(c, c.req.param('id'), false))
    .post('/:id/retry', async (c) =>
      show(c, await retryIncident(backend, c.req.param('id'), await retryOrder(backend, c, c.req.param('id')))),
    )
    .post('/:id/cancel', async (c) =>
      show(c, await cancelIncident(backend, c.req.param('id'), validated(remarkSchema, await namedFields(c)))),
    )
    .post('/:id/notes', async (c) =>
      show(c, await noteIncident(backend, c.req.param('id'), validated(noteSchema, await namedFields(c)))),
    )
    .post('/:id/dismiss', async (c) => {
      const { id } = await dismissIncident(backend, c.req.param('id'), callerName(c));
      return seeOther(c, withQuery('/', { dismissed: id }));
    })
    .post('/:id/undo-dismiss', async (c) => {
      const undone = await undoDismissal(backend, c.req.param('id'), callerName(c));
      return (await formFields(c)).from === 'overview' ? seeOther(c, '/') : show(c, undone);
    });
}
