import { simpleCommands } from '../../domain/shell-words.ts';
import type { Source } from '../ecosystems/detect-commands.ts';
import { type CiJob, type CiService, composeServices } from './ci-files.ts';

/** What a job gives its tests, as a project's config says it. */
export interface CiEnvironment {
  services?: Record<string, 'postgres' | 'redis'>;
  /** Those that have no preset. */
  otherServices?: { name: string; port: number | null }[];
  env?: Record<string, string>;
  secrets?: string[];
}

type Variables = Record<string, string>;

const PRESETS = [
  {
    preset: 'postgres',
    image: /(?:^|\/)(?:postgres(?:ql)?|postgis|pgvector|timescaledb)(?:[:@]|$)/,
    port: 5432,
    variable: 'PGPORT',
  },
  { preset: 'redis', image: /(?:^|\/)(?:redis|valkey)(?:[:@]|$)/, port: 6379, variable: 'REDIS_PORT' },
] as const;
const COMPOSE_FILE = /^(?:docker-)?compose\.ya?ml$/;
const SECRET = /\$\{\{[^}]*\bsecrets[.[]/;
/** They serve the CI service or its reports, or are warroom's own. */
const NOT_FOR_TESTS =
  /^(?:CI|PATH|HOME|TERM|(?:GITHUB|GH|GITLAB|GITEA|FORGEJO|GIT|DOCKER|CODECOV|COVERALLS|SONAR|FF)_\w+|\w*COLORS?)$/;
/** Old commits seldom build without a warning. */
const WARNINGS_AS_ERRORS = /-D ?warnings|-Werror/;

/** Containers that a step starts by hand. */
function startedBy(script: string): CiService[] {
  const plain = script.replace(/\$\{\{[^}]*\}\}/g, 'latest').replace(/\$\([^()]*\)|`[^`]*`/g, 'output');
  return simpleCommands(plain).flatMap((words) => {
    const image = words.find(
      (word, at) => !words[at - 1]?.startsWith('--name') && PRESETS.some((one) => one.image.test(word)),
    );
    if (!/^(?:docker|podman) run$/.test(words.slice(0, 2).join(' ')) || !image) return [];
    const after = (...flags: string[]): string[] => words.filter((_, at) => flags.includes(words[at - 1] ?? ''));
    const env = Object.fromEntries(after('-e', '--env').map((pair) => pair.split(/=(.*)/s)));
    return [{ names: after('--name'), image, env, ports: after('-p', '--publish') }];
  });
}

async function servicesOf({ services, steps }: CiJob, source: Source): Promise<CiService[]> {
  const usesCompose = steps.some(({ script }) => /\bdocker[ -]compose\b.* up\b/.test(script));
  const file = usesCompose && source.paths.find((path) => COMPOSE_FILE.test(path));
  const composed = file ? composeServices(await source.read(file)) : [];
  return [...services, ...steps.flatMap(({ script }) => startedBy(script)), ...composed];
}

/** Fills in what the workflow itself defines. What only the CI service knows keeps its `$`. */
function expand(value: string, variables: Variables, depth = 0): string {
  const reference = /\$\{\{\s*env\.(\w+)\s*\}\}|\$\{(\w+)\}|\$(\w+)/g;
  const expanded = value
    .replace(/\$\{\{\s*job\.services\.[\w-]+\.ports\[['"]?(\d+)['"]?\]\s*\}\}/g, '$1')
    .replace(reference, (whole, ...names) => variables[names[0] ?? names[1] ?? names[2]] ?? whole);
  return expanded === value || depth > 3 || expanded.length > 2000 ? expanded : expand(expanded, variables, depth + 1);
}

function textsOf(env: Record<string, unknown>, known: Variables = {}): Variables {
  const entries = Object.entries(env).filter(([name, value]) => /^[a-z_]\w*$/i.test(name) && typeof value !== 'object');
  const texts = Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
  return Object.fromEntries(
    Object.entries(texts).map(([name, value]) => [name, expand(value, { ...known, ...texts })]),
  );
}

/** In a workspace every service is on the loopback. */
function onLoopback(name: string, value: string, hosts: string[]): string {
  if (/HOST|SERVER|ADDR/i.test(name) && hosts.includes(value.replace(/:\d+$/, '')))
    return value.replace(/^[^:]+/, '127.0.0.1');
  return value.replace(/(?<=:\/\/(?:[^/@]*@)?|\bhost=)[\w.-]+(?![^/\s]*@)/g, (host) =>
    hosts.includes(host) ? '127.0.0.1' : host,
  );
}

function publishedPort({ ports }: CiService): number | null {
  return Number(/(\d+)(?::\d+)?(?:\/tcp)?$/.exec(ports[0]?.replace(/^[\d.]+\.\d+:/, '') ?? '')?.[1]) || null;
}

/** The preset makes the role and the database that these name. It takes any password. */
function accountOf(service: CiService, job: CiJob, variables: Variables): Variables {
  const own = textsOf(service.env, variables);
  const commands = job.steps.flatMap(({ script }) => [
    ...script.matchAll(/\bcreatedb .*?([\w-]+) *$|create database "?(\w+)/gim),
  ]);
  const user = own.POSTGRES_USER ?? 'postgres';
  const account = { PGUSER: user, PGDATABASE: own.POSTGRES_DB ?? commands[0]?.[1] ?? commands[0]?.[2] ?? user };
  return { ...account, ...(own.POSTGRES_PASSWORD && { PGPASSWORD: own.POSTGRES_PASSWORD }) };
}

/** The services of `job`, and what becomes of the variables that its test step has. */
export async function environmentOf(
  job: CiJob,
  stepEnv: Record<string, unknown>,
  source: Source,
): Promise<CiEnvironment> {
  const containers = await servicesOf(job, source);
  const variables = textsOf(stepEnv);
  const services: NonNullable<CiEnvironment['services']> = {};
  const otherServices: NonNullable<CiEnvironment['otherServices']> = [];
  const implied: Variables = {};
  for (const container of containers) {
    const known = PRESETS.find(({ image }) => image.test(container.image));
    const port = publishedPort(container);
    if (!known) {
      const name = (container.names[0] ?? '').replace(/[^\w-]/g, '-');
      if (!/^docker\b/.test(container.image)) otherServices.push({ name, port });
    } else if (!services[known.preset]) {
      services[known.preset] = known.preset;
      if (port && port !== known.port) implied[known.variable] = String(port);
      if (known.preset === 'postgres') Object.assign(implied, accountOf(container, job, variables));
    }
  }
  const hosts = containers.flatMap(({ names }) => names);
  const all = Object.entries({ ...implied, ...variables }).filter(([name]) => !NOT_FOR_TESTS.test(name));
  const plain = all.filter(([, value]) => !value.includes('$') && !WARNINGS_AS_ERRORS.test(value));
  // A preset sets its own URL, where the workflow's holds a secret password.
  const isPresets = (name: string): boolean =>
    (services.postgres !== undefined && /^(?:DATABASE_URL|PG[A-Z]+)$/.test(name)) ||
    (services.redis !== undefined && name === 'REDIS_URL');
  const secrets = all.filter(([name, value]) => SECRET.test(value) && !isPresets(name)).map(([name]) => name);
  return {
    ...(Object.keys(services).length > 0 && { services }),
    ...(otherServices.length > 0 && { otherServices }),
    ...(plain.length > 0 && {
      env: Object.fromEntries(plain.map(([name, value]) => [name, onLoopback(name, value, hosts)])),
    }),
    ...(secrets.length > 0 && { secrets }),
  };
}
