import type { AgentDefinition, AgentRole, Limits } from '../../domain/agent.ts';
import { UsageError } from '../../domain/errors.ts';
import { isAgentModel } from '../models/choose-model.ts';
import type { AgentFields } from './agent-fields.ts';
import { readServers, type Servers } from './agent-servers.ts';
import { DEFAULT_GRANTS, grantTools } from './agent-tools.ts';
import type { AgentSource, Warn } from './layers.ts';

/** An agent whose skills are not yet in its prompt, so that one which extends it gets each only once. */
export interface Draft extends AgentDefinition {
  skills: string[];
}

export interface AgentEnvironment {
  /** The agent that it extends. */
  parent: Draft | undefined;
  /** The role of the agent that it replaces. */
  replacedRole: AgentRole | undefined;
  servers: Servers;
  skills: ReadonlyMap<string, string>;
  warn: Warn;
}

export function defineAgent(source: AgentSource, fields: AgentFields, around: AgentEnvironment): Draft {
  const { parent } = around;
  const warn: Warn = (warning) => around.warn(`${source.origin}: ${warning}`);
  const description = fields.description ?? parent?.description;
  if (!description) throw new UsageError(`${source.origin}: \`description\` is missing: say what the agent is for.`);
  const own = readServers(fields.mcpServers, source, around.servers, around.warn);
  const skills = fields.skills.filter((skill) => {
    if (!around.skills.has(skill))
      warn(`the skill \`${skill}\` is left out: add skills/${skill}.md beside the agents folder.`);
    return around.skills.has(skill);
  });
  const paths = fields.paths ?? parent?.paths;
  return {
    name: fields.name,
    description,
    role: fields.role ?? around.replacedRole ?? parent?.role ?? (paths ? 'reviewer' : 'doctor'),
    // Claude Code accepts a file with no body, and the description is then all that says what to do.
    prompt: [parent?.prompt, source.prompt].filter(Boolean).join('\n\n') || description,
    ...grantTools(fields, parent ?? DEFAULT_GRANTS, { own, configured: around.servers }, warn),
    model: knownModel(fields.model, warn) ?? parent?.model ?? 'inherit',
    fallbackModel: knownModel(fields.fallbackModel, warn) ?? parent?.fallbackModel ?? null,
    limits: { ...parent?.limits, ...limitsOf(fields) },
    ...(paths && { paths }),
    skills: [...new Set([...(parent?.skills ?? []), ...skills])],
  };
}

function knownModel(model: string | undefined, warn: Warn): string | undefined {
  if (model === undefined || isAgentModel(model)) return model;
  warn(`the model \`${model}\` is ignored: write provider/id, sonnet, opus, haiku or inherit.`);
  return undefined;
}

function limitsOf({ maxTurns, maxTokens, maxDollars, maxMinutes }: AgentFields): Partial<Limits> {
  return {
    ...(maxTurns && { turns: maxTurns }),
    ...(maxTokens && { tokens: maxTokens }),
    ...(maxDollars && { dollars: maxDollars }),
    ...(maxMinutes && { minutes: maxMinutes }),
  };
}
