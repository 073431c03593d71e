import { loadSettings } from '../../config/settings.ts';
import { withServices } from '../../daemon/with-services.ts';
import { truncate } from '../../domain/text.ts';
import { placeOf, verdictOf } from '../../render/review/facts.ts';
import { oneLine } from '../../render/terminal.ts';
import { loadConcluded } from '../../review/load-review.ts';
import * as rulings from '../../review/use-cases/rulings.ts';
import type { Services } from '../../services/services.ts';
import { operatorName } from '../input.ts';
import { print, say, table } from '../output.ts';

type Options = { json?: boolean; project?: string };

const LISTED_RULINGS = 2000;

async function using<T>(use: (context: { services: Services }) => Promise<T>): Promise<T> {
  return withServices(await loadSettings(), 'file', (services) => use({ services }));
}

async function printChange(services: Services, change: rulings.RulingChange, text: string, options: Options) {
  const { review, outcome } = await loadConcluded(services.store, change.ruling.review);
  if (change.warning) say(change.warning);
  print(options, change, `${text}\nThe verdict of review ${review.id}: ${verdictOf(outcome)}.`);
}

export function dismissFinding(review: string, number: string, options: Options & { reason: string }): Promise<void> {
  return using(async (context) => {
    const by = operatorName();
    const change = await rulings.dismissFinding(context, review, number, { reason: options.reason, by });
    const { id, finding } = change.ruling;
    const text = `Dismissed: ${oneLine(finding.title)}\nTo undo it: warroom reviews rulings remove ${id}`;
    await printChange(context.services, change, text, options);
  });
}

export function removeRuling(id: string, options: Options): Promise<void> {
  return using(async (context) => {
    const change = await rulings.removeRuling(context, id);
    await printChange(
      context.services,
      change,
      `Removed the ruling on: ${oneLine(change.ruling.finding.title)}`,
      options,
    );
  });
}

export async function listRulings(options: Options): Promise<void> {
  const page = await using((context) =>
    rulings.listRulings(context, { project: options.project, limit: LISTED_RULINGS }),
  );
  const entries = page.rulings.map(({ id, at, project, by, reason, finding }) => {
    const heading = [id, at.slice(0, 10), project, placeOf(finding), truncate(finding.title, 70)];
    return `${heading.map(oneLine).join('  ')}\n  ${oneLine(`${by}: ${reason}`)}`;
  });
  print(options, page.rulings, entries.join('\n') || 'There are no rulings: "warroom reviews dismiss" makes one.');
}

export async function showStats(options: Options): Promise<void> {
  const stats = await using((context) => rulings.loadReviewerStats(context, options.project));
  const rows = stats.map(({ reviewer, found, fixed, dismissed }) => [reviewer, found, fixed, dismissed].map(String));
  const text = table([['Reviewer', 'Found', 'Fixed', 'Dismissed'], ...rows]);
  print(options, stats, stats.length > 0 ? text : 'No review has a finding yet.');
}
