// `.claude/agents/` is written for another tool. Only its reviewers are taken, and nothing in it can stop a run.
import { basename } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { MAX_PROJECT_AGENT_BYTES, MAX_PROJECT_AGENT_FILES, mebibytes } from '../../domain/limits.ts';
import { truncate } from '../../domain/text.ts';
import { decodeText } from '../../text/decode-text.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type AgentSource, type Layer, projectLayer, type SourceFile, type Warn } from './layers.ts';

const AGENT_FILE = /^\.claude\/agents\/.*\.md$/is;
const SKILL_FILE = /^\.claude\/skills\/([^/]+)\/SKILL\.md$/;
/** Keys of that format which mean nothing here, and which their writer need not be warned of. */
const FOREIGN_KEYS = ['color', 'permissionMode', 'hooks', 'memory', 'background', 'effort', 'initialPrompt'];

const REVIEWER_NAME = /(^|[\s_.-])(reviewer|auditor)($|[\s_.-])|(^|[\s_.-])(review|audit)$/i;
const REVIEWER_DESCRIPTION =
  /\b(reviewer|auditor|review (specialist|expert))\b|(^|\b(to|and|that|for) )(review|audit)(s|ing)?\b(?! (comments|feedback|findings|logs?|trails?)\b)|\bcode reviews?\W*$/i;

/** The agents, then the skills that they name, as far as the limits allow. */
export async function claudeAgentFiles(mirror: Mirror, base: string, warn: Warn): Promise<SourceFile[]> {
  const paths = (await mirror.entries(base)).filter(({ mode }) => mode !== '160000').map(({ path }) => path);
  const wanted = [AGENT_FILE, SKILL_FILE].flatMap((kind) => paths.filter((path) => kind.test(path)));
  const files: SourceFile[] = [];
  let [room, count] = [MAX_PROJECT_AGENT_BYTES, 0];
  for (const path of wanted) {
    const skill = SKILL_FILE.exec(path)?.[1];
    if (skill && !files.some(({ text }) => text.includes(skill))) continue;
    if (++count > MAX_PROJECT_AGENT_FILES) {
      warn(`.claude/ is read only up to ${MAX_PROJECT_AGENT_FILES} files: move reviewers to .warroom/agents/.`);
      break;
    }
    const content = await mirror.readFile(base, path);
    if (!content || content.length > room) {
      warn(`${path} is skipped: only ${mebibytes(MAX_PROJECT_AGENT_BYTES)} of .claude/ are read.`);
      continue;
    }
    room -= content.length;
    unlessUnusable(warn, () => files.push({ path, text: decodeText(content, path) }));
  }
  return files;
}

export function unlessUnusable(warn: Warn, use: () => unknown): void {
  try {
    use();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    warn(`${messageOf(error)} That file is skipped.`);
  }
}

/** The format has no roles, so a file is known by its name, or by the first sentence of its description. */
function isReviewer({ role, paths, name, description, disabled }: AgentSource['fields']): boolean {
  if (disabled === true) return false;
  if (role || paths) return (role ?? 'reviewer') === 'reviewer';
  const [purpose = ''] = stripVTControlCharacters(String(description ?? ''))
    .trim()
    .split(/[.!?](?:\s|\\n|$)|<example|Examples?:/);
  return REVIEWER_NAME.test(String(name)) || REVIEWER_DESCRIPTION.test(purpose.replace(/\s+/g, ' '));
}

export function claudeLayer(files: SourceFile[], warn: Warn): Layer {
  const { agents, skills } = projectLayer(files, warn, '.claude');
  const others: string[] = [];
  const reviewers = agents.flatMap((source) => {
    const known = Object.entries(source.fields)
      .map(([key, value]) => [/^(name|description|role|paths)$/i.test(key) ? key.toLowerCase() : key, value] as const)
      .filter(([key]) => !FOREIGN_KEYS.includes(key));
    const fields = { name: basename(source.origin, '.md'), ...Object.fromEntries(known) };
    if (isReviewer(fields)) return [{ ...source, fields: { ...fields, role: 'reviewer' } }];
    if (!('role' in fields)) others.push(basename(source.origin));
    return [];
  });
  if (others.length > 0) {
    warn(
      `Not taken for reviewers in .claude/agents/: ${truncate(others.join(', '), 200)}. Add \`role: reviewer\` to use one.`,
    );
  }
  return { agents: reviewers, skills };
}
