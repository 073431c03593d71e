import { Hono } from 'hono';
import { plural } from '../../../domain/text.ts';
import { showEval } from '../../../incident/eval/show.ts';
import type { Backend } from '../../../server/backend.ts';
import type { StoredEval } from '../../../store/evals.ts';
import { Empty, PageHeading } from '../../components/blocks.tsx';
import { Rows, StateRow } from '../../components/lists.tsx';
import { evalPath } from '../../paths.ts';
import { page } from '../../respond.tsx';
import { EvalPage, titleOf } from './eval.tsx';

const LISTED = 100;

function EvalLine({ run }: { run: StoredEval }) {
  const { id, mode, project, models, wanted, openedAt, finishedAt } = run;
  return (
    <StateRow
      title={titleOf(mode, project.name)}
      href={evalPath(id)}
      state={finishedAt ? 'ended' : 'running'}
      at={openedAt}
    >
      <code>{id}</code>
      <span>{plural(wanted, 'case')} asked for</span>
      {mode !== 'list' && <span>{models.map((model) => model ?? 'no model').join(', ')}</span>}
    </StateRow>
  );
}

function EvalList({ runs }: { runs: StoredEval[] }) {
  const none = (
    <Empty icon="evals" title="No evals yet">
      Run <code>warroom eval</code> in a checkout to measure a model on its past bugs.
    </Empty>
  );
  return (
    <>
      <PageHeading title="Evals" />
      <div class="card">
        <Rows empty={none}>
          {runs.map((run) => (
            <EvalLine run={run} />
          ))}
        </Rows>
      </div>
    </>
  );
}

export function evalRoutes({ services: { store } }: Backend): Hono {
  return new Hono()
    .get('/', async (c) => {
      const body = <EvalList runs={await store.evals.list(LISTED)} />;
      return page(c, { title: 'Evals', section: 'evals', live: 'idle' }, body);
    })
    .get('/:id', async (c) => {
      const report = await showEval(store, c.req.param('id'));
      const events = report.finishedAt ? [] : await store.events.after(report.id);
      const frame = { title: titleOf(report.mode, report.project), section: 'evals' } as const;
      const body = <EvalPage report={report} news={events.at(-1)?.text} />;
      return page(c, { ...frame, live: report.finishedAt ? 'idle' : 'running' }, body);
    });
}
