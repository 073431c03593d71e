import { basename, join } from 'node:path';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { UnavailableError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { parseSecret } from '../../domain/project-environment.ts';
import { sandboxVariables } from '../ecosystems/ecosystems.ts';
import { COMMITTER } from '../git/git.ts';
import type { Mirror } from '../git/mirror.ts';
import type { WorkTree } from '../git/work-tree.ts';
import { withoutCutLines } from '../sandbox/bounded-output.ts';
import type { Sandbox, SandboxRequest } from '../sandbox/sandbox.ts';
import { refusal } from '../sandbox/supervise.ts';
import { withCopiedFiles } from './copied-files.ts';
import type { ReservedPorts } from './port-owner.ts';
import type { ProjectSecrets } from './project-secrets.ts';
import { redactChange } from './redact-changes.ts';
import { presetVariables, runWithServices, type Services } from './services.ts';
import { findSignIn, type RegistrySignIn } from './sign-in.ts';
import { runSignedIn } from './signed-in.ts';

export interface EnvironmentParts {
  project: Project;
  sandbox: Sandbox;
  secrets: ProjectSecrets;
  reservedPorts: ReservedPorts;
  /** For the presets' own files. */
  cacheDir: string;
}

/** The files that a set-up finds. */
export interface SetUpSource {
  commit: string;
  tree: string;
  /** Whether the workspace only ever holds the default branch's history, and runs only the operator's commands. */
  trusted: boolean;
}

const DENIED =
  /\b(?:E?40[13]|unauthori[sz]ed|forbidden|authentication|credentials?|no token|no matching distribution)\b/i;
const NO_SERVER = /ECONNREFUSED|connection refused|can't reach|could not connect/i;

/** Runs a project's commands with its services, secrets, copied files and registry sign-ins, for those who may have them. */
export class ProjectEnvironment {
  readonly sandbox: Sandbox;
  readonly secrets: ProjectSecrets;
  /** Those in which a command or an agent may have left something for a set-up to run. */
  private readonly used = new WeakSet<WorkTree>();

  constructor(private readonly parts: EnvironmentParts) {
    this.sandbox = parts.sandbox;
    this.secrets = parts.secrets;
  }

  /** Keeps the secrets out of the snapshots of `workTree`. */
  watch(workTree: WorkTree): void {
    workTree.beforeRecording = async (paths, before) => {
      this.used.add(workTree);
      for (const path of paths) await redactChange(workTree.root, path, () => before(path), this.secrets);
    };
  }

  /** Whatever the environment lacks makes the run `refused`. */
  run(request: SandboxRequest, workTree: WorkTree): Promise<RunResult> {
    const { project, sandbox, reservedPorts, cacheDir } = this.parts;
    if (sandbox.missing !== null && request.command.author !== 'operator') return sandbox.run(request);
    this.used.add(workTree);
    const context = { env: project.env, sandbox, reservedPorts, cacheDir };
    return this.withSecrets(request, workTree.root, (full) =>
      runWithServices(full, this.servicesFor(request), context),
    );
  }

  /** Runs a set-up: without services, and signed in to the registries if nothing in the workspace is a stranger's or a model's. */
  async setUp(request: SandboxRequest, workTree: WorkTree, source: SetUpSource): Promise<RunResult> {
    const { project } = this.parts;
    const { mirror, root } = workTree;
    const untouched = !this.used.has(workTree);
    this.used.add(workTree);
    if (project.untrusted)
      return this.runSetUp(request, root, null, ["An outsider's change is signed in to no registry."]);
    const signIn = await findSignIn(mirror, source.commit, project);
    if (signIn.credentials.size === 0) return this.runSetUp(request, root, null, signIn.leftOut);
    if (source.trusted || (untouched && (await isByPeople(mirror, source)))) {
      return this.runSetUp(request, root, signIn, signIn.leftOut);
    }
    const why = "Set-up can run any file, so it is signed in to no registry for a model's or an uncommitted change.";
    const env = { ...sandboxVariables(({ signedOutVariables }) => signedOutVariables), ...request.env };
    return this.runSetUp({ ...request, env }, root, null, [why]);
  }

  private async runSetUp(
    request: SandboxRequest,
    root: string,
    signIn: RegistrySignIn | null,
    hints: Iterable<string>,
  ): Promise<RunResult> {
    const { project, sandbox } = this.parts;
    const services = this.servicesFor(request);
    const env = { ...(await presetVariables(services, project.env)), ...request.env };
    const run = await this.withSecrets({ ...request, env }, root, (full) =>
      signIn ? runSignedIn(full, signIn, (signed) => sandbox.run(signed)) : sandbox.run(full),
    );
    const noServices = 'Set-up runs without `services`: move a migration to a service with only a `start`.';
    return withHints(run, [
      ...(DENIED.test(run.output) ? hints : []),
      ...(services.length > 0 && NO_SERVER.test(run.output) ? [noServices] : []),
    ]);
  }

  /** A ticket's command is a stranger's text, and its output goes back to the ticket. */
  private isTrusted({ command }: SandboxRequest): boolean {
    return !this.parts.project.untrusted && command.author !== 'ticket';
  }

  private servicesFor(request: SandboxRequest): Services {
    const all = Object.entries(this.parts.project.services ?? {});
    return all.filter(([, service]) => typeof service === 'string' || 'start' in service || this.isTrusted(request));
  }

  private async withSecrets(
    request: SandboxRequest,
    root: string,
    run: (request: SandboxRequest) => Promise<RunResult>,
  ): Promise<RunResult> {
    const trusted = this.isTrusted(request);
    let result: RunResult;
    try {
      const secretEnv = trusted ? this.secrets.variables() : {};
      const files = trusted ? await this.secrets.files() : [];
      const shown = files.map(({ path }) => join(root, path));
      result = await withCopiedFiles(root, files, () => run({ ...request, secretEnv, shown }));
    } catch (error) {
      if (!(error instanceof UnavailableError) || request.signal?.aborted) throw error;
      result = refusal(error.message, this.sandbox.missing === null);
    }
    const { values } = this.secrets;
    const redacted = values.isEmpty ? result : { ...result, output: values.redact(withoutCutLines(result.output)) };
    return trusted ? redacted : withHints(redacted, this.withheldIn(result.output));
  }

  /** Says why, if `output` speaks of something that was withheld. */
  private withheldIn(output: string): string[] {
    const { secrets = [], copy = [], services = {}, untrusted } = this.parts.project;
    const ports = Object.values(services).flatMap((one) =>
      typeof one === 'object' && 'port' in one ? [`:${one.port}`] : [],
    );
    const names = [...secrets.map((entry) => parseSecret(entry).name), ...copy.map((path) => basename(path)), ...ports];
    const whom = untrusted ? "An outsider's change" : "A ticket's command";
    return names.some((name) => output.includes(name))
      ? [`${whom} gets no \`secrets\`, no \`copy\` and no port of the machine.`]
      : [];
  }
}

/** Whether the tree is its commit's own, and warroom made none of the commits that the default branch lacks. */
async function isByPeople(mirror: Mirror, { commit, tree }: SetUpSource): Promise<boolean> {
  if ((await mirror.treeOf(tree)) !== (await mirror.treeOf(commit))) return false;
  const ours = [
    'rev-list',
    '-1',
    '-F',
    `--committer=${COMMITTER.name} <`,
    commit,
    '--not',
    'refs/warroom/default',
    '--',
  ];
  const { exitCode, stdout } = await mirror.try(ours);
  return exitCode === 0 && stdout.length === 0;
}

function withHints(run: RunResult, hints: string[]): RunResult {
  if (succeeded(run) || hints.length === 0) return run;
  return { ...run, output: `${run.output.trimEnd()}\n${hints.join('\n')}\n` };
}
