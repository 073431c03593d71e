import { didYouMean } from '../../config/did-you-mean.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import { UsageError } from '../../domain/errors.ts';
import { type AgentFields, readFields } from './agent-fields.ts';
import type { Servers } from './agent-servers.ts';
import { claudeLayer, unlessUnusable } from './claude-agents.ts';
import { type AgentEnvironment, type Draft, defineAgent } from './define-agent.ts';
import { type AgentSource, folderLayer, inlineLayer, projectLayer, type SourceFile, type Warn } from './layers.ts';

export interface RosterSources {
  /** Holds `agents/` and `prompts/`. */
  builtInDir: string;
  /** May hold `agents/` and `skills/`. */
  userDir: string;
  /** The files under the repository's `.warroom/`. */
  projectFiles?: SourceFile[];
  /** The files under the repository's `.claude/`, for a review. */
  claudeFiles?: SourceFile[];
  /** The value of `--agents`. */
  inlineJson?: string | null;
  /** The servers in the config. */
  mcpServers: Servers;
}

export interface Roster {
  agents: AgentDefinition[];
  warnings: string[];
}

type Shared = Pick<AgentEnvironment, 'servers' | 'skills' | 'warn'>;

interface Entry {
  source: AgentSource;
  fields: AgentFields;
}

/** The built-in agents, then the user's, the project's and `--agents`; each layer replaces or adds by name. */
export async function loadRoster(sources: RosterSources): Promise<Roster> {
  const warnings: string[] = [];
  const warn: Warn = (warning) => warnings.push(warning);
  const claude = claudeLayer(sources.claudeFiles ?? [], warn);
  const layers = [
    await folderLayer(sources.builtInDir, 'prompts', warn),
    await folderLayer(sources.userDir, 'skills', warn),
    claude,
    projectLayer(sources.projectFiles ?? [], warn),
    inlineLayer(sources.inlineJson?.trim() || '{}'),
  ];
  // A skill that was written for another tool takes the place of none of ours.
  const skills = new Map([claude, ...layers.filter((layer) => layer !== claude)].flatMap((layer) => [...layer.skills]));
  const shared = { servers: sources.mcpServers, skills, warn };
  let drafts = new Map<string, Draft>();
  for (const layer of layers) {
    drafts =
      layer === claude
        ? addUsable(drafts, layer.agents, shared)
        : applyLayer(drafts, entriesOf(layer.agents, warn), shared);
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

/** Adds each reviewer that can be used. It was not written to replace one of ours, so it adds to one of the same name. */
function addUsable(below: Map<string, Draft>, sources: AgentSource[], shared: Shared): Map<string, Draft> {
  let drafts = below;
  for (const source of sources) {
    unlessUnusable(shared.warn, () => {
      const fields = readFields(source, shared.warn);
      const namesake = drafts.get(fields.name);
      if (namesake && (namesake.role !== 'reviewer' || namesake !== below.get(fields.name))) {
        throw new UsageError(`${source.origin}: another agent is named \`${fields.name}\`: rename this one.`);
      }
      const entry = { source, fields: { ...fields, extends: fields.extends ?? namesake?.name } };
      drafts = applyLayer(drafts, new Map([[fields.name, entry]]), shared);
    });
  }
  return drafts;
}

function applyLayer(below: Map<string, Draft>, entries: Map<string, Entry>, shared: Shared): Map<string, Draft> {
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
