import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { MAX_NESTING, nestsTooDeep } from '../../domain/limits.ts';
import { splitFrontMatter } from '../../text/front-matter.ts';
import { isRecord } from '../../text/is-record.ts';
import { readUserText } from '../../text/read-user-text.ts';

export type Warn = (warning: string) => void;

export interface SourceFile {
  path: string;
  text: string;
}

/** An agent as somebody wrote it, not yet checked. */
export interface AgentSource {
  /** Where to send the reader of an error. */
  origin: string;
  /** Whether the operator wrote it, as opposed to anyone who can commit to a repository. */
  trusted: boolean;
  fields: Record<string, unknown>;
  prompt: string;
}

export interface Layer {
  agents: AgentSource[];
  skills: Map<string, string>;
}

const AGENT_PATH = /^agents\/(?:[^./][^/]*\/)*(?!readme\.md$)[^./][^/]*\.md$/i;
const SKILL_PATH = /^(?:skills|prompts)\/([^./][^/]*?)(?:\/SKILL)?\.md$/i;

/** The `agents` folder under `dir`, and the skills in its `skillsFolder`. Either may be absent. */
export async function folderLayer(dir: string, skillsFolder: 'skills' | 'prompts', warn: Warn): Promise<Layer> {
  const paths = (await Promise.all(['agents', skillsFolder].map((folder) => listFolder(dir, folder)))).flat();
  const wanted = paths.filter((path) => AGENT_PATH.test(path) || SKILL_PATH.test(path));
  const files = await Promise.all(wanted.map(async (path) => ({ path, text: await readUserText(join(dir, path)) })));
  return toLayer(files, dir, true, warn);
}

/** The files of a repository's `folder`; their paths may start at that folder or at the root. */
export function projectLayer(files: SourceFile[], warn: Warn, folder = '.warroom'): Layer {
  const relative = files.map(({ path, text }) => ({
    path: path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : path,
    text,
  }));
  return toLayer(relative, folder, false, warn);
}

/** Claude Code's `--agents` shape: `{ "name": { "description": "...", "prompt": "..." } }`. */
export function inlineLayer(json: string): Layer {
  const remedy = 'write it like {"name": {"description": "...", "prompt": "..."}}';
  const data = parseJson(json, remedy);
  if (!isRecord(data)) throw new UsageError(`--agents is not a JSON object: ${remedy}.`);
  if (nestsTooDeep(data)) throw new UsageError(`--agents is nested more than ${MAX_NESTING} levels deep: ${remedy}.`);
  const agents = Object.entries(data).map(([name, entry]): AgentSource => {
    const origin = `--agents (${name})`;
    if (!isRecord(entry)) throw new UsageError(`${origin} is not a JSON object: ${remedy}.`);
    const { prompt = '', ...fields } = entry;
    if (typeof prompt !== 'string') throw new UsageError(`${origin}: \`prompt\` must be text: ${remedy}.`);
    return { origin, trusted: true, fields: { ...fields, name }, prompt: prompt.trim() };
  });
  return { agents, skills: new Map() };
}

function parseJson(json: string, remedy: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new UsageError(`--agents is not valid JSON (${messageOf(error)}): ${remedy}.`);
  }
}

async function listFolder(dir: string, folder: string): Promise<string[]> {
  const entries = await readdir(join(dir, folder), { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return [];
    throw new UsageError(`${join(dir, folder)} cannot be listed (${error.code}): make it a readable folder.`);
  });
  return entries.map((entry) => `${folder}/${entry}`);
}

function toLayer(files: SourceFile[], root: string, trusted: boolean, warn: Warn): Layer {
  const layer: Layer = { agents: [], skills: new Map() };
  for (const { path, text } of files.toSorted((a, b) => (a.path < b.path ? -1 : 1))) {
    const { data, body } = splitFrontMatter(text);
    const origin = join(root, path);
    const skill = SKILL_PATH.exec(path)?.[1];
    if (skill) layer.skills.set(skill, body.trim());
    if (!AGENT_PATH.test(path)) continue;
    if (Object.keys(data).length > 0) layer.agents.push({ origin, trusted, fields: data, prompt: body.trim() });
    else warn(`${origin} is skipped: start it with \`name\` and \`description\` between two \`---\` lines.`);
  }
  return layer;
}
