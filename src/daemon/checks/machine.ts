import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { loadRoster } from '../../agent/definitions/roster.ts';
import type { Settings } from '../../config/settings.ts';
import { messageOf } from '../../domain/errors.ts';
import { plural } from '../../domain/text.ts';
import { checkAlertRules } from '../../intake/alerts/rules.ts';
import { packageRoot } from '../../services/package-root.ts';
import type { Projects } from '../../services/projects.ts';
import { isPortFree } from '../ports.ts';
import { findTemporalBinary } from '../temporal/binary.ts';
import { connectClient, connectionOptions } from '../temporal/connect.ts';
import { recordedServer, startDevServer } from '../temporal/dev-server.ts';
import { withStore } from '../with-store.ts';
import { type Check, type Finding, failed, ok, warning } from './check.ts';

async function checkConfig({ config, configFile, home }: Settings): Promise<Finding> {
  checkAlertRules(config);
  const { agents, warnings } = await loadRoster({
    builtInDir: packageRoot(),
    userDir: home,
    mcpServers: config.mcpServers,
  });
  if (warnings.length > 0) return warning(warnings.join('\n'));
  const projects = plural(Object.keys(config.projects).length, 'project');
  return configFile
    ? ok(`${configFile} has ${projects}, and there are ${agents.length} agents.`)
    : warning('There is no warroom.yaml here, which only one-shot commands can do without: "warroom init" writes one.');
}

async function checkStore(settings: Settings): Promise<Finding> {
  await withStore(settings, (store) => store.ping());
  for (const [folder, key] of [
    [settings.home, 'WARROOM_HOME'],
    [settings.wikiDir, '`wiki`'],
  ] as const) {
    try {
      await mkdir(folder, { recursive: true });
      await rm(await mkdtemp(join(folder, '.check-')), { recursive: true });
    } catch (error) {
      return failed(`Cannot write in ${folder} (${messageOf(error)}): set ${key} to a folder that is writable.`);
    }
  }
  return ok(settings.env.WARROOM_DATABASE_URL ? 'PostgreSQL answers.' : `SQLite, in ${settings.home}.`);
}

/** A server of its own and no worker, so that no interrupted run goes on, and posts, because of a check. */
async function checkTemporal(
  { config, env, home, cacheDir }: Settings,
  scratch: string,
  log: (text: string) => void,
): Promise<Finding> {
  const reach = async (address?: string): Promise<void> =>
    (await connectClient(connectionOptions(env, address))).connection.close();
  if (env.TEMPORAL_ADDRESS) return reach().then(() => ok(`${env.TEMPORAL_ADDRESS} answers, and has the namespace.`));
  const running = await recordedServer(join(home, 'temporal'));
  if (running && !(await isPortFree(Number(running.address.split(':')[1])))) {
    return reach(running.address).then(() => ok(`The built-in server is running, with its UI at ${running.uiUrl}.`));
  }
  const binary = await findTemporalBinary({ configured: config.temporal.binary, cacheDir, log });
  await (await startDevServer({ ...config.temporal, binary, dir: join(scratch, 'temporal'), log })).stop();
  return ok('The built-in server starts.');
}

async function checkSandbox(projects: Projects): Promise<Finding> {
  const { missing } = await projects.sandbox();
  return missing
    ? warning(`${missing} Without it only your own commands run, unconfined, and agents cannot try anything.`)
    : ok('Commands run in isolation.');
}

export function machineChecks(
  settings: Settings,
  projects: Projects,
  scratch: string,
  say: (text: string) => void,
): Check[] {
  return [
    { part: 'config', run: () => checkConfig(settings) },
    { part: 'store', run: () => checkStore(settings) },
    { part: 'temporal', minutes: 15, run: () => checkTemporal(settings, scratch, say) },
    { part: 'sandbox', minutes: 2, run: () => checkSandbox(projects) },
  ];
}
