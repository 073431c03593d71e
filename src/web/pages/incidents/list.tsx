import type { Attention } from '../../../domain/attention.ts';
import { VERDICTS } from '../../../domain/case-file.ts';
import { costText, hasCost } from '../../../domain/cost.ts';
import { STATES } from '../../../domain/incident-state.ts';
import type { ListedIncident } from '../../../incident/states.ts';
import { Severity } from '../../components/badge.tsx';
import { Empty, PageHeading, StartLink } from '../../components/blocks.tsx';
import { Filter, labelled, type Paged, PagedRows, StateRow } from '../../components/lists.tsx';
import { ProjectFilter, SearchBox } from '../../components/search.tsx';
import { elapsed } from '../../format.ts';
import { incidentPath } from '../../paths.ts';
import { ATTENTION_LABELS } from './standing.ts';

function IncidentLine({ row }: { row: ListedIncident }) {
  const { label, tone } = STATES[row.state];
  // Until the end, the row holds the intake's guess, which the incident's own page may contradict.
  const severity = row.finishedAt && row.severity && <Severity level={row.severity} />;
  return (
    <StateRow
      title={row.title}
      href={incidentPath(row.id)}
      state={label}
      tone={tone}
      at={row.openedAt}
      badge={severity}
    >
      <code>{row.id}</code>
      <span>{row.project}</span>
      {row.ticket && <span>{row.ticket}</span>}
      <span>{elapsed(row.openedAt, row.finishedAt)}</span>
      {hasCost(row) && <span>{costText(row)}</span>}
      {row.attention && tone !== 'busy' && (
        <span class="toned warn">{row.attention === 'unshipped' ? 'Needs you' : ATTENTION_LABELS[row.attention]}</span>
      )}
    </StateRow>
  );
}

export function IncidentList({
  incidents,
  next,
  projects,
  ...listing
}: Paged & { incidents: ListedIncident[]; projects: string[] }) {
  const attention = listing.query.attention as Attention | undefined;
  return (
    <>
      <PageHeading title="Incidents" actions={<StartLink href="/#start" label="Start an incident" />} />
      <search class="actions">
        <SearchBox {...listing} label="Search the incidents" />
        <ProjectFilter {...listing} projects={projects} />
      </search>
      <div class="actions">
        <Filter
          {...listing}
          name="state"
          options={{ '': 'All', awaiting: 'Needs you', running: 'Running' }}
          clears="attention"
        />
        {attention && (
          <Filter
            {...listing}
            name="attention"
            options={{ '': 'Any reason', [attention]: ATTENTION_LABELS[attention] }}
          />
        )}
        <Filter {...listing} name="verdict" options={{ '': 'Any verdict', ...labelled(VERDICTS) }} />
      </div>
      <PagedRows {...listing} next={next} empty={<Empty icon="incidents" title="No incidents here" />}>
        {incidents.map((row) => (
          <IncidentLine row={row} />
        ))}
      </PagedRows>
    </>
  );
}
