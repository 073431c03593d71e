import type { TakenUnit, Tick } from '../../domain/sweep/records.ts';
import { type Ruling, SOURCES, type Source } from '../../domain/sweep/sweep.ts';
import { truncate } from '../../domain/text.ts';
import { bullets, code, inline, paragraphs, titled } from '../../render/markdown.ts';
import { isSameItem } from './units.ts';

export interface Audit {
  tick: Tick;
  summary: string;
  problems: string[];
  units: TakenUnit[];
  /** Has only the sources that were looked at. */
  rulings: Map<string, Ruling[]>;
}

const HEADINGS: Record<Source, string> = { inbox: 'Inbox', labelled: 'Labelled queue', backlog: 'Backlog' };
const UNLIMITED = Number.POSITIVE_INFINITY;

function fateOf(ruling: Ruling, units: TakenUnit[]): string {
  const taken = units.find(({ unit }) => isSameItem(unit, ruling));
  if (!taken) return ruling.suits ? 'Suits, and waits' : 'Not picked';
  if (taken.ending?.outcome === 'failed') return 'Could not start';
  if (taken.ending?.outcome === 'joined') return 'Taken by another run';
  return `Taken, as incident ${taken.ending?.incidentId ?? taken.unit.request.id}`;
}

function lineOf(ruling: Ruling, { tick, units }: Audit): string {
  const project = tick.targets.length > 1 && ruling.project && `(${inline(ruling.project)})`;
  const subject = [code(ruling.name), project, inline(truncate(ruling.title, 100))].filter(Boolean).join(' ');
  return `${subject}: **${fateOf(ruling, units)}.** ${inline(ruling.reason)}`;
}

function sectionOf(source: Source, audit: Audit): string {
  const lines = audit.rulings.get(source)?.map((ruling) => lineOf(ruling, audit));
  return titled(`## ${HEADINGS[source]}`, lines ? bullets(lines, UNLIMITED) || 'Nothing was found.' : 'Not looked at.');
}

/** A line and a reason for each file and ticket that the tick looked at. */
export function renderAudit(audit: Audit): string {
  const page = paragraphs(
    `# Sweep of ${audit.tick.openedAt.slice(0, 16).replace('T', ' ')} UTC`,
    inline(audit.summary),
    titled('## Problems', bullets(audit.problems.map(inline), UNLIMITED)),
    ...SOURCES.map((source) => sectionOf(source, audit)),
  );
  return `${page}\n`;
}
