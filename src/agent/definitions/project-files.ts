import { UsageError } from '../../domain/errors.ts';
import { MAX_PROJECT_AGENT_BYTES, MAX_PROJECT_AGENT_FILES, mebibytes } from '../../domain/limits.ts';
import { userFolder } from '../../services/folders.ts';
import { packageRoot } from '../../services/package-root.ts';
import type { Services } from '../../services/services.ts';
import { decodeText } from '../../text/decode-text.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { SourceFile } from './layers.ts';
import { loadRoster, type Roster, type RosterSources } from './roster.ts';

const REMEDY = 'keep only agents and skills there';

/** A repository's own agents and skills. Read them from the base, so that no change picks the agents that judge it. */
export async function projectAgentFiles(mirror: Mirror, base: string): Promise<SourceFile[]> {
  const entries = (await mirror.entries(base)).filter(
    ({ path, mode }) => /^\.warroom\/.*\.md$/s.test(path) && mode !== '160000',
  );
  if (entries.length > MAX_PROJECT_AGENT_FILES) {
    throw new UsageError(`.warroom/ holds over ${MAX_PROJECT_AGENT_FILES} Markdown files: ${REMEDY}.`);
  }
  const files: SourceFile[] = [];
  let size = 0;
  for (const { path } of entries) {
    const content = await mirror.readFile(base, path);
    size += content?.length ?? 0;
    if (!content || size > MAX_PROJECT_AGENT_BYTES) {
      throw new UsageError(`With ${path}, .warroom/ holds over ${mebibytes(MAX_PROJECT_AGENT_BYTES)}: ${REMEDY}.`);
    }
    files.push({ path, text: decodeText(content, path) });
  }
  return files;
}

/** Every agent that a run at `base` can call on. `inlineJson` is the value of `--agents`. */
export async function rosterAt(
  services: Services<never>,
  mirror: Mirror,
  base: string,
  inlineJson?: string | null,
): Promise<Roster> {
  return rosterWith(services, { projectFiles: await projectAgentFiles(mirror, base), inlineJson });
}

/** The built-in agents and the operator's, with those of one run. */
export async function rosterWith(
  services: Services<never>,
  ofRun: Pick<RosterSources, 'projectFiles' | 'claudeFiles' | 'inlineJson'>,
): Promise<Roster> {
  return loadRoster({
    builtInDir: packageRoot(),
    userDir: await userFolder(services),
    ...ofRun,
    mcpServers: services.settings.config.mcpServers,
  });
}
