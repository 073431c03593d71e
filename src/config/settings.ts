import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { UsageError } from '../domain/errors.ts';
import { readUserText } from '../text/read-user-text.ts';
import { CONFIG_FILES } from './file-names.ts';
import { parseConfig } from './parse-config.ts';
import { resolvePath, resolveProgram, withAbsolutePaths } from './paths.ts';
import { type Config, configSchema, SANDBOX_MODES } from './schema.ts';
import { type Env, readEnv } from './variables.ts';

export interface Settings {
  /** With absolute paths, and with the variables that override its keys applied. */
  config: Config;
  configFile: string | null;
  home: string;
  wikiDir: string;
  /** Downloaded tools, shared by all of the user's homes. */
  cacheDir: string;
  env: Env;
}

/** Reads the variables and the config file. Creates nothing. */
export async function loadSettings(variables: Env = process.env, cwd = process.cwd()): Promise<Settings> {
  const env = readEnv(variables);
  const userHome = env.HOME ?? homedir();
  const fromCwd = (path: string): string => resolvePath(path, cwd, userHome);
  const configFile = findConfigFile(env, fromCwd);
  const config = withOverrides(await readConfig(configFile, userHome), env, fromCwd);
  const home = fromCwd(env.WARROOM_HOME ?? '~/.warroom');
  const cacheDir = join(fromCwd(env.XDG_CACHE_HOME ?? '~/.cache'), 'warroom');
  return { config, configFile, home, wikiDir: config.wiki ?? join(home, 'wiki'), cacheDir, env };
}

/** `settings` with a config that comes from no file here. Its relative paths start at `folder`. */
export function withConfig(settings: Settings, config: Config, folder: string): Settings {
  const absolute = (path: string): string => resolvePath(path, folder, settings.env.HOME);
  return { ...settings, config: withOverrides(withAbsolutePaths(config, absolute), settings.env, absolute) };
}

function findConfigFile(env: Env, fromCwd: (path: string) => string): string | null {
  if (!env.WARROOM_CONFIG) return CONFIG_FILES.map(fromCwd).find(existsSync) ?? null;
  const file = fromCwd(env.WARROOM_CONFIG);
  if (existsSync(file)) return file;
  throw new UsageError(`WARROOM_CONFIG names ${file}, which does not exist: correct the path or unset the variable.`);
}

async function readConfig(file: string | null, userHome: string): Promise<Config> {
  if (!file) return configSchema.parse({});
  const config = parseConfig(await readUserText(file), file);
  return withAbsolutePaths(config, (path) => resolvePath(path, dirname(file), userHome));
}

function sandboxMode({ WARROOM_SANDBOX: given }: Env): Config['sandbox']['mode'] | undefined {
  if (!given) return undefined;
  const mode = SANDBOX_MODES.find((one) => one === given.trim());
  if (mode) return mode;
  throw new UsageError(`WARROOM_SANDBOX is not one of ${SANDBOX_MODES.join(', ')}: correct it, or unset it.`);
}

function withOverrides(config: Config, env: Env, fromCwd: (path: string) => string): Config {
  const binary = env.WARROOM_TEMPORAL_BINARY && resolveProgram(env.WARROOM_TEMPORAL_BINARY, fromCwd);
  return {
    ...config,
    model: env.WARROOM_MODEL?.trim() ?? config.model,
    fallbackModel: env.WARROOM_FALLBACK_MODEL?.trim() ?? config.fallbackModel,
    slack: { ...config.slack, channel: env.SLACK_CHANNEL?.trim() ?? config.slack.channel },
    sandbox: { ...config.sandbox, mode: sandboxMode(env) ?? config.sandbox.mode },
    temporal: { ...config.temporal, binary: binary ?? config.temporal.binary },
  };
}
