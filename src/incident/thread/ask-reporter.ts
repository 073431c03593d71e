import type { Incident } from '../../domain/case-file.ts';
import { chooseQuestion } from '../../domain/choose-question.ts';
import { isQuestion, type ReporterQuestion } from '../../domain/reporter-question.ts';
import { isClosed } from '../../domain/ticket.ts';
import { renderQuestion } from '../../render/reporter-question.ts';
import { digest } from '../../text/digest.ts';
import { loadCaseFile } from '../case-file.ts';
import type { IncidentServices } from '../context.ts';

const HOUR_MS = 3_600_000;

/** A monitor or a red build answers no questions. */
export function mayAsk({ settings }: IncidentServices, { tracked, via, fromTests }: Incident): boolean {
  return settings.config.questions.enabled && Boolean(tracked) && via !== 'alert' && !fromTests;
}

function deadlineIn({ config, env }: IncidentServices['settings']): string | null {
  // A job's store and its Temporal end with the job.
  if (env.GITHUB_ACTIONS || env.GITLAB_CI) return null;
  return new Date(Date.now() + config.questions.hours * HOUR_MS).toISOString();
}

/**
 * If the bug could not be reproduced, says on its ticket what was tried and asks one question. A ticket is asked once.
 * Returns the deadline of the answer, or null if none is awaited.
 */
export async function askReporter(services: IncidentServices, incidentId: string): Promise<string | null> {
  const { store, projects, settings, redact } = services;
  const file = await loadCaseFile(store, incidentId);
  const { project, ticket: ticketId } = file.incident;
  const text = chooseQuestion(file);
  if (!text || !ticketId) return null;
  const tracker = await projects.tracker(project, ticketId);
  const ticket = await tracker.find(ticketId);
  if (ticket?.creator.kind !== 'person' || isClosed(ticket.status)) return null;

  // Settled before the comment is posted, or after a kill it would be taken for an earlier incident's.
  const question = await store.records.memo(incidentId).remember<ReporterQuestion | null>('question', async () => {
    if ((await tracker.comments(ticketId)).some(isQuestion)) return null;
    return { text: redact(text), deadline: deadlineIn(settings), body: digest(ticket.body) };
  });
  if (!question) return null;
  await tracker.ensureNote(ticketId, {
    key: 'question',
    text: redact(renderQuestion(file, ticket.creator.name, question)),
  });
  await store.records.put(incidentId, 'question', question);
  await store.events.add(incidentId, { actor: 'tracker', text: `Asked the reporter: ${question.text}` });
  return question.deadline;
}
