import { didYouMean } from '../../config/did-you-mean.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import { UsageError } from '../../domain/errors.ts';
import { type AgentFields, readFields } from './agent-fields.ts';
import type { Servers } from './agent-servers.ts';
import { type AgentEnvironment, type Draft, defineAgent } from './define-agent.ts';
import { type AgentSource, folderLayer, inlineLayer, projectLayer, type SourceFile, type Warn } from './layers.ts';

export interface RosterSources {
  /** Holds `agents/` and `prompts/`. */
  builtInDir: string;
  /** May hold `agents/` and `skills/`. */
  userDir: string;
  /** The files under the repository's `.warroom/`. */
  projectFiles?: SourceFile[];
  /** The value of `--agents`. */
  inlineJson?: string | null;
  /** The servers in the config. */
  mcpServers: Servers;
}

export interface Roster {
  agents: AgentDefinition[];
  warnings: string[];
}

interface Entry {
  source: AgentSource;
  fields: AgentFields;
}

/** The built-in agents, then the user's, the project's and `--agents`; each layer replaces or adds by name. */
export async function loadRoster(sources: RosterSources): Promise<Roster> {
  const warnings: string[] = [];
  const warn: Warn = (warning) => warnings.push(warning);
  const layers = [
    await folderLayer(sources.builtInDir, 'prompts', warn),
    await folderLayer(sources.userDir, 'skills', warn),
    projectLayer(sources.projectFiles ?? [], warn),
    inlineLayer(sources.inlineJson?.trim() || '{}'),
  ];
  const skills = new Map(layers.flatMap((layer) => [...layer.skills]));
  let drafts = new Map<string, Draft>();
  for (const layer of layers) {
    drafts = applyLayer(drafts, entriesOf(layer.agents, warn), { servers: sources.mcpServers, skills, warn });
  }
  const agents = [...drafts.values()].map(({ skills: names, ...agent }) => ({
    ...agent,
    prompt: [agent.prompt, ...names.map((name) => skills.get(name))].join('\n\n'),
  }));
  return { agents, warnings };
}

function entriesOf(sources: AgentSource[], warn: Warn): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const source of sources) {
    const fields = readFields(source, warn);
    const twin = entries.get(fields.name)?.source.origin;
    if (twin) throw new UsageError(`${source.origin}: ${twin} is also named \`${fields.name}\`: rename one of them.`);
    entries.set(fields.name, { source, fields });
  }
  return entries;
}

function applyLayer(
  below: Map<string, Draft>,
  entries: Map<string, Entry>,
  shared: Pick<AgentEnvironment, 'servers' | 'skills' | 'warn'>,
): Map<string, Draft> {
  const defined = new Map<string, Draft>();

  function define(entry: Entry, heirs: Entry[]): Draft {
    const { source, fields } = entry;
    if (heirs.includes(entry)) {
      throw new UsageError(
        `${source.origin}: \`extends\` leads back to \`${fields.name}\`: remove one link of the circle.`,
      );
    }
    const draft =
      defined.get(fields.name) ??
      defineAgent(source, fields, {
        ...shared,
        parent: parentOf(entry, heirs),
        replacedRole: below.get(fields.name)?.role,
      });
    defined.set(fields.name, draft);
    return draft;
  }

  /** An agent that extends its own name means the one in the layers below. */
  function parentOf(entry: Entry, heirs: Entry[]): Draft | undefined {
    const name = entry.fields.extends;
    if (name === undefined) return undefined;
    const sibling = entries.get(name);
    const parent = sibling && sibling !== entry ? define(sibling, [...heirs, entry]) : below.get(name);
    if (parent) return parent;
    const known = [...new Set([...below.keys(), ...entries.keys()])].filter((other) => other !== entry.fields.name);
    throw new UsageError(`${entry.source.origin}: \`extends\` names no agent: ${didYouMean(name, known)}`);
  }

  for (const entry of entries.values()) define(entry, []);
  return new Map([...below, ...defined]);
}
