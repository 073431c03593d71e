import { hasPages } from '../../agent/tools/reference-tools.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import type { Incident } from '../../domain/case-file.ts';
import { wikiFolder } from '../../services/folders.ts';
import type { Services } from '../../services/services.ts';

type Place = Pick<Incident, 'project' | 'base'>;

/** The agent without the tools that would find nothing. The toolbox sees to the browser, logs and databases. */
export async function withUsefulTools(
  context: Services<never>,
  incident: Place,
  definition: AgentDefinition,
): Promise<AgentDefinition> {
  const useless = [
    ...((await hasHistory(context, incident)) ? [] : ['git_log', 'git_blame']),
    ...(definition.tools.includes('read_wiki') && !(await hasPages(await wikiFolder(context))) ? ['read_wiki'] : []),
  ];
  return { ...definition, tools: definition.tools.filter((tool) => !useless.includes(tool)) };
}

export async function hasHistory({ projects }: Services<never>, incident: Place): Promise<boolean> {
  const mirror = await projects.mirrorAt(incident);
  return mirror.once(incident.base, 'has-parent', async () => (await mirror.find(`${incident.base}^`)) !== null);
}
