import { type AgentDefinition, SIDE_BY_SIDE_TOOL } from '../../domain/agent.ts';
import type { Brief, StoredSide } from '../../domain/agent-run.ts';
import type { Side } from '../../domain/side-by-side.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import type { RepoAtCommit } from '../../services/projects.ts';
import type { Services } from '../../services/services.ts';

/** Whether an agent that is given `sides` will have the tool to run them. A task that mentions the tool asks first. */
export async function canRunSides({ projects }: Services<never>, { tools }: AgentDefinition): Promise<boolean> {
  return tools.includes(SIDE_BY_SIDE_TOOL) && (await projects.sandbox()).missing === null;
}

/** The agent without that tool, unless it has sides and can run them. */
export async function withSides(
  services: Services<never>,
  agent: AgentDefinition,
  hasSides: boolean,
): Promise<AgentDefinition> {
  if (hasSides && (await canRunSides(services, agent))) return agent;
  return { ...agent, tools: agent.tools.filter((tool) => tool !== SIDE_BY_SIDE_TOOL) };
}

/** What an agent must know to use the tool. */
export async function sidesNote({ projects }: Services<never>, run: RepoAtCommit, sides: Side[]): Promise<string> {
  const { setup } = run.project;
  const test = await testCommand(await projects.workspaces(run), run.base);
  const names = sides.map(({ label }) => label);
  const facts = [
    `\`${SIDE_BY_SIDE_TOOL}\` runs on: ${names.join(', ')}.`,
    setup && `The set-up (\`${setup}\`) is run for you.`,
    test && `The tests run with \`${test.line}\`.`,
  ];
  return `\n\n${facts.filter(Boolean).join(' ')}`;
}

export function storeSides({ store }: Services<'records'>, runId: string, sides: Side[]): Promise<StoredSide[]> {
  return Promise.all(
    sides.map(async ({ label, commit, patch }) => ({
      label,
      commit,
      patchId: patch ? await store.records.saveArtifact(runId, patch) : null,
    })),
  );
}

/** The sides that an agent was given, with their commits in this worker's mirror. */
export function loadSides({ store, projects }: Services<'records'>, brief: Brief): Promise<Side[]> {
  return Promise.all(
    (brief.sides ?? []).map(async ({ label, commit, patchId }) => {
      await projects.mirrorAt({ project: brief.project, base: commit });
      const patch = patchId === null ? '' : await store.records.get(brief.runId, 'artifact', patchId);
      if (patch === undefined) throw new Error(`The store has lost the ${label} of ${brief.id}.`);
      return { label, commit, patch };
    }),
  );
}
