import { isRecord } from '../../text/is-record.ts';
import { parseYaml, yamlValue } from '../../text/parse-yaml.ts';
import type { Source } from '../../workspace/ecosystems/detect-commands.ts';
import type { CiJob } from './project-check.ts';

type Fields = Record<string, unknown>;

const GITLAB_CI = '.gitlab-ci.yml';
const WORKFLOW = /^\.github\/workflows\/[^/]+\.ya?ml$/;
const CHANGE_EVENTS = ['pull_request', 'merge_group', 'workflow_call'];
const GITLAB_SETTINGS = ['default', 'include', 'stages', 'variables', 'workflow'];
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
    return job['continue-on-error'] === true ? [] : [{ name: id, steps }];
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

function gitLabJobs(text: string): CiJob[] {
  const file = readYaml(text);
  const extended = extender(file);
  return Object.keys(file)
    .filter((name) => !name.startsWith('.') && !GITLAB_SETTINGS.includes(name))
    .flatMap((name) => {
      const job = extended(name);
      const optional = job.when === 'manual' || job.allow_failure === true;
      if (job.environment || job.release || job.pages || name === 'pages' || optional) return [];
      const env = { ...fieldsOf(file.variables), ...fieldsOf(job.variables) };
      // The lines of a job share one shell.
      const script = [...stringsOf(job.before_script), ...stringsOf(job.script)].join('\n');
      return [{ name: [name, ...stringsOf(job.stage)].join(' '), steps: [{ script, dir: null, env }] }];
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
