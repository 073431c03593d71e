import { endAgent } from '../src/agent/loop/end-agent.ts';
import { type TurnRequest, takeTurn } from '../src/agent/loop/model-turn.ts';
import { type CallRequest, runCall } from '../src/agent/loop/tool-step.ts';
import { WorkspaceCache } from '../src/agent/loop/workspace-cache.ts';
import type { Tools } from '../src/agent/tools/lazy-toolbox.ts';
import type { AgentOutcome } from '../src/domain/agent.ts';
import { INCIDENT_FORMS } from '../src/incident/forms/index.ts';
import { SWEEP_FORMS } from '../src/intake/sweep/triage.ts';
import { REVIEW_FORMS } from '../src/review/all-forms.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createAgentActivities(services: WorkerServices, toolbox: Tools) {
  const bind = stepBinder(services);
  const runtime = {
    cache: new WorkspaceCache(services),
    toolbox,
    forms: [...INCIDENT_FORMS, ...REVIEW_FORMS, ...SWEEP_FORMS],
  };
  const callTool = bind((context, request: CallRequest) => runCall(context, runtime, request));
  return {
    regular: {
      callModel: bind((context, request: TurnRequest) => takeTurn(context, runtime.cache, request)),
      callTool,
      endAgent: bind((context, id: string, outcome: AgentOutcome) => endAgent(context, runtime.cache, id, outcome)),
    },
    local: { callTool },
  };
}

export type AgentActivities = ReturnType<typeof createAgentActivities>;
