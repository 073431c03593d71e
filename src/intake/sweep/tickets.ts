import { backlogObstacle, discern } from '../../domain/sweep/backlog.ts';
import { type Candidate, inQueueOrder, queueObstacle } from '../../domain/sweep/queue.ts';
import { LEDGER, type Tick } from '../../domain/sweep/records.ts';
import type { Ruling, Source } from '../../domain/sweep/sweep.ts';
import { plural } from '../../domain/text.ts';
import { NEEDS_WARROOM } from '../../domain/ticket.ts';
import { reproductionIn } from '../../evidence/ticket-reproduction.ts';
import { parseFrames } from '../../evidence/traces/parse-frames.ts';
import { digest } from '../../text/digest.ts';
import type { IntakeServices } from '../context.ts';
import { listCandidates, opinionOn, textOf } from './candidates.ts';
import { type Survey, unitOf } from './survey.ts';

type Rule = (candidate: Candidate) => Promise<Pick<Ruling, 'suits' | 'reason'>>;

async function surveyTickets(services: IntakeServices, tick: Tick, source: Source, rule: Rule): Promise<Survey> {
  const candidates = await listCandidates(services, tick, source === 'labelled' ? NEEDS_WARROOM : undefined);
  const turns = await services.store.records.all(LEDGER, 'sweep-turn');
  const survey: Survey = { rulings: [], units: [] };
  for (const candidate of inQueueOrder(candidates, turns)) {
    const { project, ticket } = candidate;
    const item = { source, project, name: ticket.id };
    const ruling = { ...item, title: services.redact(ticket.title), ...(await rule(candidate)) };
    survey.rulings.push(ruling);
    if (!ruling.suits) continue;
    const choice = tick.targets.find((target) => target.project.name === project)?.choice;
    const id = digest(JSON.stringify([tick.id, item])).slice(0, 8);
    survey.units.push(unitOf(item, ruling.title, { ...choice, id, ticket: ticket.id }));
  }
  return survey;
}

export function surveyLabelled(services: IntakeServices, tick: Tick): Promise<Survey> {
  return surveyTickets(services, tick, 'labelled', async (candidate) => {
    const obstacle = queueObstacle(candidate);
    const place = `Priority ${candidate.ticket.priority}, ${plural(candidate.attempts, 'earlier attempt')}.`;
    return { suits: obstacle === null, reason: obstacle ?? place };
  });
}

export function surveyBacklog(services: IntakeServices, tick: Tick): Promise<Survey> {
  return surveyTickets(services, tick, 'backlog', async (candidate) => {
    const obstacle = backlogObstacle(candidate);
    if (obstacle) return { suits: false, reason: obstacle };
    const text = textOf(candidate.ticket);
    const signs = { reproduction: reproductionIn(text) !== null, stackTrace: parseFrames(text).length > 0 };
    return discern(await opinionOn(services, candidate), signs);
  });
}
