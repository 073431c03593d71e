import { randomUUID } from 'node:crypto';
import { homedir } from 'node:os';
import type { Settings } from '../../config/settings.ts';
import { succeeded } from '../../domain/command.ts';
import type { Project } from '../../domain/project.ts';
import { plural } from '../../domain/text.ts';
import { secretsOf } from '../../services/project-environment.ts';
import type { Projects } from '../../services/projects.ts';
import { isTooPlain } from '../../workspace/environment/secret-values.ts';
import { findSignIn } from '../../workspace/environment/sign-in.ts';
import { inheritedVariables } from '../../workspace/sandbox/inherited.ts';
import { type Check, type Finding, failed, ok, skipped, warning } from './check.ts';

const UNREADABLE = 'The repository could not be read.';

/** The parts of a project's environment that it uses. None of them runs the project's code. */
export function environmentChecks(settings: Settings, projects: Projects, project: Project): Check[] {
  const { secrets = [], copy = [], services = {} } = project;
  const checks: (Check | false)[] = [
    secrets.length > 0 && { part: 'secrets', run: async () => checkSecrets(settings, project) },
    copy.length > 0 && { part: 'copy', run: () => checkCopies(settings, project) },
    Object.keys(services).length > 0 && {
      part: 'services',
      minutes: 10,
      run: (signal) => checkServices(projects, project, signal),
    },
    { part: 'registries', run: () => checkRegistries(projects, project) },
  ];
  return checks.filter((check) => check !== false);
}

function checkSecrets(settings: Settings, project: Project): Finding {
  const variables = Object.entries(secretsOf(settings, project).variables());
  const given = `Commands get ${variables.map(([name]) => name).join(', ')}.`;
  const plain = variables.filter(([, value]) => isTooPlain(value)).map(([name]) => name);
  if (plain.length === 0) return ok(given);
  return warning(
    `${given} Too short or common to redact: ${plain.join(', ')}. Use a longer value, or move it to \`env\`.`,
  );
}

async function checkCopies(settings: Settings, project: Project): Promise<Finding> {
  const files = await secretsOf(settings, project).files();
  return ok(`Commands get ${plural(files.length, 'file')} from the checkout: ${project.copy?.join(', ')}.`);
}

/** Starts the presets and reaches the ports. A `start` is the project's code, and needs its set-up. */
async function checkServices(projects: Projects, project: Project, signal: AbortSignal): Promise<Finding> {
  const all = Object.entries(project.services ?? {});
  const tried = all.filter(([, service]) => typeof service === 'string' || 'port' in service);
  const namesOf = (services: typeof all): string => services.map(([name]) => name).join(', ');
  const others = namesOf(all.filter((service) => !tried.includes(service)));
  const rest = others && `--run starts ${others} with the tests.`;
  if (tried.length === 0) return skipped(rest);
  const base = await (await projects.mirror(project)).find('HEAD');
  if (!base) return skipped(UNREADABLE);
  const runId = `check-${randomUUID()}`;
  const bare = { ...project, services: Object.fromEntries(tried), secrets: [], copy: [] };
  try {
    const run = await (await projects.workspaces({ runId, project: bare, base })).use(async (workspace) => {
      await workspace.checkout(base);
      return workspace.run({ line: 'true', author: 'operator' }, { signal });
    });
    return succeeded(run) ? ok(`Commands reach ${namesOf(tried)}. ${rest}`.trim()) : failed(run.output);
  } finally {
    await projects.clear(runId);
  }
}

async function checkRegistries(projects: Projects, project: Project): Promise<Finding> {
  const mirror = await projects.mirror(project);
  const base = await mirror.find('HEAD');
  if (!base) return skipped(UNREADABLE);
  const { credentials, leftOut } = await findSignIn(mirror, base, project);
  const flags = inheritedVariables(process.env, homedir()).leftOut;
  const signedIn = `Set-up signs in to ${[...credentials.keys()].join(', ') || 'no registry'}.`;
  const notPassed = [
    ...leftOut,
    ...(flags.length > 0
      ? [`Not passed on: ${flags.join(', ')}. Put what the project needs in \`env\` or \`secrets\`.`]
      : []),
  ];
  if (notPassed.length > 0) return warning([signedIn, ...notPassed].join('\n'));
  return credentials.size > 0 ? ok(signedIn) : skipped(signedIn);
}
