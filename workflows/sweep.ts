import {
  ApplicationFailure,
  CancellationScope,
  executeChild,
  isCancellation,
  proxyActivities,
  proxyLocalActivities,
  setCurrentDetails,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { SweepActivities } from '../activities/sweep.ts';
import type { SweepRequest } from '../src/domain/sweep/request.ts';
import {
  SOURCES,
  type Source,
  type SweepResult,
  sweepIdOf,
  type Unit,
  type UnitEnding,
} from '../src/domain/sweep/sweep.ts';
import { runAgent } from './agent.ts';
import { awaitDaemon } from './await-daemon.ts';
import { unlessStarted } from './children.ts';
import { incident, statusQuery } from './incident.ts';
import { BOOKKEEPING, causeOf, refusal, STEP } from './policy.ts';

const steps = proxyActivities<SweepActivities['regular']>(STEP);
const localSteps = proxyLocalActivities<SweepActivities['local']>(BOOKKEEPING);

/** After this many units of a source have come to nothing, the tick moves on to the next source. */
const MAX_MISSES = 10;

interface Progress {
  id: string;
  phase: string;
  /** Units that may still be taken. */
  room: number;
  position: number;
}

/** One tick: takes its units from the first sources that have any, and sees each through its incident. */
export async function sweep(request?: SweepRequest): Promise<SweepResult> {
  const id = sweepIdOf(workflowInfo().firstExecutionRunId);
  const tick: Progress = { id, phase: 'opening', room: 0, position: 0 };
  setHandler(statusQuery, () => ({ id, phase: tick.phase }));
  if (request?.scheduled === true) {
    enter(tick, 'waiting for the daemon');
    await awaitDaemon();
  }
  enter(tick, 'opening');
  tick.room = await steps.openSweep(request, id).catch(refusal);

  try {
    for (const source of SOURCES) if (tick.room > 0) await drawFrom(source, tick);
  } catch (error) {
    await CancellationScope.nonCancellable(async () => {
      await localSteps.reportSweepProblem(id, `The tick stopped early. ${causeOf(error)}`);
      await steps.closeSweep(id);
    });
    throw error;
  }
  const result = await CancellationScope.nonCancellable(() => steps.closeSweep(id)).catch(refusal);
  enter(tick, 'finished');
  if (result.outcome !== 'failed') return result;
  throw ApplicationFailure.nonRetryable([result.summary, ...result.problems.slice(0, 5)].join('\n'), 'SweepFailed');
}

function enter(tick: Progress, phase: string): void {
  tick.phase = phase;
  setCurrentDetails(`${tick.id}: ${phase}`);
}

async function drawFrom(source: Source, tick: Progress): Promise<void> {
  if (source === 'backlog') await judgeBacklog(tick);
  for (let misses = 0; tick.room > 0 && misses < MAX_MISSES; tick.position++) {
    enter(tick, `looking at the ${source === 'labelled' ? 'labelled queue' : source}`);
    const slot = { sweepId: tick.id, position: tick.position };
    const unit = await steps.takeUnit.executeWithOptions({ summary: source }, [slot, source]);
    if (!unit) return;
    enter(tick, `waiting for ${unit.workflowId}`);
    await steps.publishSweepAudit(tick.id);
    const ending = await runIncident(unit);
    if (await CancellationScope.nonCancellable(() => localSteps.settleUnit(slot, ending))) tick.room--;
    else misses++;
  }
}

/** The opinions go to the store. A ticket that is left without one falls to the rule that needs no model. */
async function judgeBacklog(tick: Progress): Promise<void> {
  enter(tick, 'judging the backlog');
  try {
    for (const triager of await steps.briefTriagers(tick.id)) {
      const { kind, detail } = await runAgent(triager);
      if (kind !== 'submitted') await localSteps.reportUnjudged(tick.id, detail);
      if (kind === 'model-unavailable') return;
    }
  } catch (error) {
    if (isCancellation(error)) throw error;
    await localSteps.reportUnjudged(tick.id, causeOf(error));
  }
}

async function runIncident({ workflowId, name, request }: Unit): Promise<UnitEnding> {
  try {
    const result = await executeChild(incident, {
      workflowId,
      // An inbox file's id follows from its content, so two ticks that meet over one file start one run.
      workflowIdReusePolicy: 'ALLOW_DUPLICATE_FAILED_ONLY',
      parentClosePolicy: 'REQUEST_CANCEL',
      staticSummary: name,
      priority: { fairnessKey: request.id },
      args: [request],
    }).catch(unlessStarted);
    const ran = result?.admission === 'opened' || result?.admission === 'ship-again';
    return ran ? { outcome: 'ran', incidentId: result.id } : { outcome: 'joined' };
  } catch (error) {
    return { outcome: 'failed', cause: causeOf(error) };
  }
}
