import type { Sandbox } from '../sandbox/sandbox.ts';
import type { ServicePlan } from './service-launcher.ts';

export type Variables = Record<string, string>;

/** A service that warroom knows how to run with the machine's own programs. */
export interface Preset {
  usualPort: number;
  /** The port at which the project's `env` expects it, if that says. */
  wantedPort(env: Variables): number | undefined;
  /** The usual variables for a server at `port`. `url` names the one that holds its URL. */
  variables(port: number, env: Variables): Variables;
  url: string;
  /** Throws an UnavailableError if the machine cannot run it. */
  plan(port: number, context: PresetContext): Promise<PresetPlan>;
}

export interface PresetContext {
  env: Variables;
  sandbox: Sandbox;
  /** For what is made once and serves every project. No project's command may write here. */
  cacheDir: string;
}

export interface PresetPlan extends Pick<ServicePlan, 'start' | 'ready' | 'stop'> {
  readOnly: string[];
}

export function isLoopback(host: string): boolean {
  return /^(?:localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[?::1?\]?)$/i.test(host);
}

/** `text` as a URL, if it is one of this machine whose scheme starts with `scheme`. */
export function localUrl(text: string | undefined, scheme: string): URL | undefined {
  const plain = text?.replace(/^jdbc:/, '') ?? '';
  const url = URL.canParse(plain) ? new URL(plain) : undefined;
  return url?.protocol.startsWith(scheme) && isLoopback(url.hostname) ? url : undefined;
}

/** The port of `url`, or else the one in a variable of its own. */
export function portOf(url: URL | undefined, variable: string | undefined, usual: number): number | undefined {
  return url ? Number(url.port || usual) : Number(variable) || undefined;
}
