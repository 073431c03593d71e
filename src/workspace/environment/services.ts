import { chmod, mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { messageOf, UnavailableError } from '../../domain/errors.ts';
import { SERVICE_WAIT_SECONDS, type Service } from '../../domain/project-environment.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { findProgram } from '../sandbox/paths.ts';
import type { SandboxRequest } from '../sandbox/sandbox.ts';
import { answeringAddress, anyFreePort, forwardSocket } from './machine-port.ts';
import { forbiddenOwner, type ReservedPorts } from './port-owner.ts';
import { postgres } from './postgres.ts';
import type { PresetContext, Variables } from './preset.ts';
import { redis } from './redis.ts';
import { ServiceLauncher, type ServicePlan } from './service-launcher.ts';

const PRESETS = { postgres, redis };
/** In the sandbox's own /tmp, which is in memory and ends with the command. */
const PRIVATE_FOLDER = '/tmp/warroom-services';

export type Services = [name: string, service: Service][];

export interface ServiceContext extends PresetContext {
  reservedPorts: ReservedPorts;
}

interface PlacedPreset {
  name: string;
  kind: keyof typeof PRESETS;
  port: number;
  /** The project's `env` describes only the first preset of each kind. */
  env: Variables;
  first: boolean;
}

const machinePorts = (services: Services): [string, number][] =>
  services.flatMap(([name, service]) =>
    typeof service === 'object' && 'port' in service ? [[name, service.port]] : [],
  );

/** Gives each preset its port: the one that `env` names, else the usual one, or any where the loopback is shared. */
async function placePresets(services: Services, env: Variables, ownLoopback: boolean): Promise<PlacedPreset[]> {
  const taken = machinePorts(services).map(([, port]) => port);
  const placed: PlacedPreset[] = [];
  for (const [name, kind] of services) {
    if (typeof kind !== 'string') continue;
    const first = !placed.some((other) => other.kind === kind);
    let usual = PRESETS[kind].usualPort;
    while (taken.includes(usual)) usual++;
    const wanted = first ? PRESETS[kind].wantedPort(env) : undefined;
    const port = wanted ?? (ownLoopback ? usual : await anyFreePort());
    taken.push(port);
    placed.push({ name, kind, port, env: first ? env : {}, first });
  }
  return placed;
}

/** The first preset of a kind sets the usual variables. A further one named `cache` sets `CACHE_URL`. */
function variablesOf(placed: PlacedPreset[]): Variables {
  const each = placed.map(({ name, kind, port, env, first }) => {
    const usual = PRESETS[kind].variables(port, env);
    return first ? usual : { [`${name.toUpperCase().replace(/\W/g, '_')}_URL`]: usual[PRESETS[kind].url] };
  });
  return Object.assign({}, ...each.reverse());
}

/** The presets' variables, for a set-up whose tools want them set although it has no services. */
export async function presetVariables(services: Services, env: Variables): Promise<Variables> {
  return variablesOf(await placePresets(services, env, true));
}

/** Runs `request` beside `services`. Throws an UnavailableError if this machine cannot offer one of them. */
export function runWithServices(
  request: SandboxRequest,
  services: Services,
  context: ServiceContext,
): Promise<RunResult> {
  const { sandbox, env } = context;
  if (services.length === 0) return sandbox.run(request);
  const hasFixedPort = services.some(([, one]) =>
    typeof one === 'string' ? PRESETS[one].wantedPort(env) : 'ready' in one,
  );
  const run = (): Promise<RunResult> => launch(request, services, context);
  return hasFixedPort && !sandbox.ownLoopback ? inTurn(run) : run();
}

let lastTurn: Promise<unknown> = Promise.resolve();

/** On a shared loopback, two runs at once would compete for a service's port. */
function inTurn<T>(run: () => Promise<T>): Promise<T> {
  const turn = lastTurn.then(run);
  lastTurn = turn.catch(() => {});
  return turn;
}

async function launch(request: SandboxRequest, services: Services, context: ServiceContext): Promise<RunResult> {
  const { sandbox } = context;
  const folder = await mkdtemp(join(tmpdir(), 'warroom-services-'));
  const closers: (() => void)[] = [];
  try {
    const plans: ServicePlan[] = [];
    const readOnly = [...request.readOnly];
    for (const [name, port] of machinePorts(services)) {
      const host = await reach(name, port, context.reservedPorts);
      if (!sandbox.ownLoopback) continue;
      const socket = join(folder, `${plans.length}.sock`);
      closers.push(await forwardSocket(socket, host, port));
      readOnly.push(socket);
      plans.push(bridgePlan(name, port, socket));
    }
    const placed = await placePresets(services, context.env, sandbox.ownLoopback);
    for (const preset of placed) {
      const plan = await presetPlan(preset, context);
      readOnly.push(...plan.readOnly);
      plans.push(plan);
    }
    plans.push(...commandPlans(services));
    // PostgreSQL may run as another user, who has to pass through.
    if (!sandbox.ownLoopback) await mkdir(join(folder, 'run')).then(() => chmod(folder, 0o711));
    const launcher = new ServiceLauncher(plans, sandbox.ownLoopback ? PRIVATE_FOLDER : join(folder, 'run'));
    const writable = sandbox.ownLoopback ? request.writable : [...request.writable, folder];
    const env = { ...variablesOf(placed), ...request.env };
    const run = launcher.interpret(await sandbox.run({ ...request, env, readOnly, writable, launcher }));
    if (!succeeded(run)) for (const [name, port] of machinePorts(services)) await reach(name, port, new Map());
    return run;
  } finally {
    for (const close of closers) close();
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** The address of one of the machine's ports, if a command may have it and it answers. */
async function reach(name: string, port: number, reserved: ReservedPorts): Promise<string> {
  const owner = await forbiddenOwner(port, reserved);
  const host = owner ? null : await answeringAddress(port);
  if (host) return host;
  const problem = owner
    ? `port ${port} belongs to ${owner}, which no command may reach: give the tests a server of their own, and`
    : `nothing listens on this machine's port ${port}: start it, or`;
  throw new UnavailableError(`The service ${name} cannot be reached, as ${problem} change \`services.${name}.port\`.`);
}

function bridgePlan(name: string, port: number, socket: string): ServicePlan {
  const socat = findProgram(['socat']) ?? 'socat';
  const listen = `TCP-LISTEN:${port},bind=127.0.0.1,fork,reuseaddr,nodelay,backlog=512`;
  return {
    name,
    // It would otherwise drop an answer half a second after the client has finished writing.
    start: `exec ${shellQuote(socat, '-t', '600', listen, `UNIX-CONNECT:${socket}`)}`,
    ready: shellQuote(socat, '-u', '/dev/null', `TCP:127.0.0.1:${port}`),
    waitSeconds: SERVICE_WAIT_SECONDS,
    remedy: `install socat, and give \`services.${name}.port\` a port from 1024 up that no other service has`,
  };
}

async function presetPlan(
  { name, kind, port, env }: PlacedPreset,
  context: PresetContext,
): Promise<ServicePlan & { readOnly: string[] }> {
  const plan = await PRESETS[kind].plan(port, { ...context, env }).catch((error: unknown) => {
    throw new UnavailableError(
      `The service ${name} cannot start: ${messageOf(error)}, or change \`services.${name}\`.`,
    );
  });
  return { ...plan, name, waitSeconds: SERVICE_WAIT_SECONDS, remedy: `check \`services.${name}\`` };
}

function commandPlans(services: Services): ServicePlan[] {
  return services.flatMap(([name, service]) => {
    if (typeof service === 'string' || 'port' in service) return [];
    const remedy = `mend \`services.${name}\` (its \`start\`, \`ready\` or \`waitSeconds\`)`;
    return { ...service, name, waitSeconds: service.waitSeconds ?? SERVICE_WAIT_SECONDS, remedy };
  });
}
