import { isRecord } from '../../text/is-record.ts';
import { parseYaml, yamlValue } from '../../text/parse-yaml.ts';
import type { Source } from '../ecosystems/detect-commands.ts';

/** A CI job, reduced to what both GitHub Actions and GitLab CI have. */
export interface CiJob {
  name: string;
  steps: CiStep[];
  services: CiService[];
}

export interface CiStep {
  script: string;
  dir: string | null;
  env: Record<string, unknown>;
}

/** A container that runs beside a job. */
export interface CiService {
  /** The host names by which steps in a container reach it. */
  names: string[];
  image: string;
  env: Record<string, unknown>;
  /** Each like `5432` or `5433:5432`. */
  ports: string[];
}

type Fields = Record<string, unknown>;

const GITLAB_CI = '.gitlab-ci.yml';
const WORKFLOW = /^\.(?:github|gitea|forgejo)\/workflows\/[^/]+\.ya?ml$/;
const CHANGE_EVENTS = ['pull_request', 'merge_group', 'workflow_call'];
const GITLAB_SETTINGS = ['default', 'include', 'services', 'before_script', 'stages', 'variables', 'workflow'];
const MAX_DEPTH = 10;

const fieldsOf = (value: unknown): Fields => (isRecord(value) ? value : {});
const stringsOf = (value: unknown): string[] => [value].flat(MAX_DEPTH).filter((item) => typeof item === 'string');

/** A file that CI itself would refuse, or that is beyond the limits, holds no checks. */
function readYaml(text: string): Fields {
  // A `!reference` names lines elsewhere, and must not be taken for lines of script.
  const reference = { tag: '!reference', collection: 'seq', resolve: () => null } as const;
  try {
    return fieldsOf(yamlValue(parseYaml(text, 'It', { merge: true, uniqueKeys: false, customTags: [reference] })));
  } catch {
    return {};
  }
}

function runsOnChanges(on: unknown): boolean {
  const events = isRecord(on) ? Object.keys(on) : stringsOf(on);
  const push = fieldsOf(fieldsOf(on).push);
  const tagsOnly = 'tags' in push && !('branches' in push);
  return events.some((event) => CHANGE_EVENTS.includes(event) || (event === 'push' && !tagsOnly));
}

/** A workflow and a Compose file write these alike. */
function containersOf(services: unknown): CiService[] {
  return Object.entries(fieldsOf(services)).map(([name, value]) => {
    const { image = value, env, environment, ports = [] } = fieldsOf(value);
    const listed = stringsOf(environment).map((line) => line.split(/=(.*)/s));
    const variables = { ...fieldsOf(env), ...fieldsOf(environment), ...Object.fromEntries(listed) };
    return { names: [name], image: stringsOf(image)[0] ?? name, env: variables, ports: [ports].flat().map(String) };
  });
}

export function composeServices(text: string): CiService[] {
  return containersOf(readYaml(text).services);
}

/** They get the job's variables, and are named after their images. */
function gitLabServices(services: unknown, env: Fields): CiService[] {
  return [services ?? []].flat(MAX_DEPTH).flatMap((service) => {
    const { name = service, alias, variables } = fieldsOf(service);
    const [image] = stringsOf(name);
    if (!image) return [];
    const plain = image.replace(/:[^/]*$/, '');
    const aliases = stringsOf(alias).flatMap((names) => names.split(/[ ,]+/));
    const names = [...aliases, plain.replaceAll('/', '-'), plain.replaceAll('/', '__')];
    return [{ names, image, env: { ...env, ...fieldsOf(variables) }, ports: [] }];
  });
}

function gitHubJobs(text: string): CiJob[] {
  const workflow = readYaml(text);
  if (!runsOnChanges(workflow.on)) return [];
  return Object.entries(fieldsOf(workflow.jobs)).flatMap(([id, value]) => {
    const job = fieldsOf(value);
    if (job.environment || /^windows/.test(String(job['runs-on']))) return [];
    const defaults = { ...fieldsOf(fieldsOf(workflow.defaults).run), ...fieldsOf(fieldsOf(job.defaults).run) };
    const steps = [job.steps]
      .flat()
      .map((step): Fields => ({ ...defaults, ...fieldsOf(step) }))
      .filter((step) => !step['continue-on-error'] && /^(ba)?sh\b/.test(String(step.shell ?? 'bash')))
      .flatMap((step) =>
        stringsOf(step.run).map((script) => ({
          script,
          dir: stringsOf(step['working-directory'])[0] ?? null,
          env: { ...fieldsOf(workflow.env), ...fieldsOf(job.env), ...fieldsOf(step.env) },
        })),
      );
    return job['continue-on-error'] === true ? [] : [{ name: id, steps, services: containersOf(job.services) }];
  });
}

/** Gives a job with what it extends. Each is worked out once: templates that share parents would take forever. */
function extender(file: Fields): (name: string) => Fields {
  const known = new Map<string, Fields>();
  return function extended(name: string, depth = 0): Fields {
    const ready = known.get(name);
    if (ready || depth > MAX_DEPTH) return ready ?? {};
    // What a job finds if it is among its own ancestors.
    known.set(name, {});
    const job = fieldsOf(file[name]);
    const parents = [...new Set(stringsOf(job.extends))].map((parent) => extended(parent, depth + 1));
    const layers = [...parents, job];
    const variables = Object.assign({}, ...layers.map((one) => fieldsOf(one.variables)));
    const merged = Object.assign({}, ...layers, { variables });
    known.set(name, merged);
    return merged;
  };
}

export function gitLabJobs(text: string): CiJob[] {
  const file = readYaml(text);
  const extended = extender(file);
  return Object.keys(file)
    .filter((name) => !name.startsWith('.') && !GITLAB_SETTINGS.includes(name))
    .flatMap((name) => {
      const { services, before_script } = { ...file, ...fieldsOf(file.default) };
      const job: Fields = { services, before_script, ...extended(name) };
      const optional = job.when === 'manual' || job.allow_failure === true;
      if (job.environment || job.release || job.pages || name === 'pages' || optional) return [];
      const env = { ...fieldsOf(file.variables), ...fieldsOf(job.variables) };
      // The lines of a job share one shell.
      const script = [...stringsOf(job.before_script), ...stringsOf(job.script)].join('\n');
      const steps = [{ script, dir: null, env }];
      return [{ name: [name, ...stringsOf(job.stage)].join(' '), steps, services: gitLabServices(job.services, env) }];
    });
}

/** The jobs that a repository's CI runs on a change, each with the path of its file. */
export async function readCiJobs({ paths, read }: Source): Promise<(CiJob & { file: string })[]> {
  const jobs: (CiJob & { file: string })[] = [];
  for (const file of paths.filter((path) => path === GITLAB_CI || WORKFLOW.test(path))) {
    const parse = file === GITLAB_CI ? gitLabJobs : gitHubJobs;
    jobs.push(...parse(await read(file)).map((job) => ({ ...job, file })));
  }
  return jobs;
}
