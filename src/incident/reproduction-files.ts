import { selectProject } from '../config/select-project.ts';
import type { Settings } from '../config/settings.ts';
import { UsageError } from '../domain/errors.ts';
import type { Project } from '../domain/project.ts';
import { describeReproduction } from '../domain/reproduction.ts';
import { type IncidentRequest, parseIncidentRequest } from '../domain/request.ts';
import { uncommittedFiles } from '../evidence/reproduction-files/uncommitted.ts';
import { readWorkingTree } from '../evidence/reproduction-files/working-tree.ts';
import { reproductionIn } from '../evidence/ticket-reproduction.ts';
import { secretsOf } from '../services/project-environment.ts';
import type { Services } from '../services/services.ts';
import { localFolder } from '../workspace/git/local-repository.ts';

function projectOf({ config }: Settings, request: IncidentRequest): Project | null {
  try {
    return selectProject(config, request, process.cwd());
  } catch {
    // Only a running daemon may know the project. If none does, opening the incident says so.
    return null;
  }
}

/** What arrives unasked, as an alert or a labelled ticket does, takes nothing from anybody's checkout. */
function commandOf({ repro, complaint, via, fromTests }: IncidentRequest): string | undefined {
  const written = repro || via || fromTests || !complaint ? null : reproductionIn(complaint);
  return written ? describeReproduction(written) : repro;
}

/** A reproduction is stored, shown to models and shipped. */
function refuseSecrets(settings: Settings, request: IncidentRequest): void {
  const texts = [request.repro ?? '', ...(request.reproFiles ?? []).map(({ content }) => content)].join('\n');
  const project = texts ? projectOf(settings, request) : null;
  const [secret] = project ? secretsOf(settings, project).values.find(texts) : [];
  if (!secret) return;
  throw new UsageError(
    `The reproduction holds the value of ${secret.kind}: have it read the variable or the file instead.`,
  );
}

/**
 * The request with the uncommitted files that its reproduction needs, and those at `paths`: a test that was just
 * written to show the bug is seldom committed. `workingFolder` stands in for the checkout of a remote project.
 */
export async function withReproductionFiles(
  { settings, redact }: Services,
  request: IncidentRequest,
  paths: string[],
  workingFolder?: string,
): Promise<IncidentRequest> {
  const command = commandOf(request);
  refuseSecrets(settings, request);
  if (paths.length === 0 && (!command || request.reproFiles)) return request;
  if (!command && !request.ticket) throw new UsageError('--repro-file has no reproduction to go with: give --repro.');
  const project = projectOf(settings, request);
  const folder = (project && localFolder(project.repo)) ?? workingFolder;
  const tree = folder ? await readWorkingTree(folder) : null;
  if (!tree && paths.length > 0) {
    throw new UsageError('--repro-file needs a checkout: run warroom in one, or send the contents in `reproFiles`.');
  }
  if (!tree) return request;
  const wanted = { command: command ?? '', dir: project?.dir ?? '', copy: project?.copy, testsOnly: !request.repro };
  const { files, leftOut } = await uncommittedFiles(tree, { ...wanted, paths, workingFolder, redact });
  const sent = request.reproFiles ?? [];
  const reproFiles = [...sent, ...files.filter(({ path }) => !sent.some((file) => file.path === path))];
  return parseIncidentRequest({
    ...request,
    ...(reproFiles.length > 0 && { reproFiles }),
    ...(leftOut.length > 0 && { reproLeftOut: leftOut }),
  });
}
