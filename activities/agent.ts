import type { AgentOutcome } from '../src/domain/agent.ts';
import { INCIDENT_FORMS } from '../src/incidents/forms/index.ts';
import { REVIEW_FORMS } from '../src/review/forms/index.ts';
import { Desks } from '../src/runtime/desks.ts';
import { endAgent } from '../src/runtime/end-agent.ts';
import { takeTurn } from '../src/runtime/model-turn.ts';
import { type CallRequest, runCall } from '../src/runtime/tool-step.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { SWEEP_FORMS } from '../src/sweep/forms.ts';
import { stepBinder } from './step.ts';

export function createAgentActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  const runtime = { desks: new Desks(services), forms: [...INCIDENT_FORMS, ...REVIEW_FORMS, ...SWEEP_FORMS] };
  return {
    callModel: bind(takeTurn),
    callTool: bind((context, request: CallRequest) => runCall(context, runtime, request)),
    endAgent: bind((context, id: string, outcome: AgentOutcome) => endAgent(context, runtime.desks, id, outcome)),
  };
}

export type AgentActivities = ReturnType<typeof createAgentActivities>;
