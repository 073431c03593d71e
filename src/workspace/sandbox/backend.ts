import type { ListenOptions } from 'node:net';
import type { Author } from '../../domain/command.ts';
import { sandboxVariables } from '../ecosystems/ecosystems.ts';

/** What a command sees of the machine's files. The deepest rule for a path wins. */
export interface FileRules {
  /** Readable unless the same path is hidden. */
  shared: string[];
  hidden: string[];
  writable: string[];
  /** Wins over every other rule for the same path. */
  readOnly: string[];
}

/** A command and all that it is allowed. */
export interface ConfinedCommand {
  argv: string[];
  author: Author;
  cwd: string;
  env: Record<string, string>;
  /** These are also in the environment of the command line that `wrap` gives. */
  secretEnv: Record<string, string>;
  files: FileRules;
  /** The only way out: the path of a proxy's socket, or its port on loopback. */
  proxy: string | number | null;
  /** Ports of the machine's loopback that the proxy allows. */
  localPorts: number[];
}

/** One operating system's way to confine a command. */
export interface SandboxBackend {
  /** What to do if a trial command fails. */
  remedy: string;
  ownLoopback: boolean;
  /** Where a proxy must listen for a confined command to reach it, given a private folder. */
  proxyAddress(folder: string): ListenOptions;
  /** A command line that runs it. It needs no environment, so the command's cannot affect what runs outside. */
  wrap(confined: ConfinedCommand): string[];
}

/** The variables that send package managers through a proxy on loopback. */
export function withProxy(env: Record<string, string>, port: number): Record<string, string> {
  const proxy = `http://127.0.0.1:${port}`;
  return {
    ...env,
    ...Object.fromEntries(['HTTP_PROXY', 'HTTPS_PROXY', 'http_proxy', 'https_proxy'].map((name) => [name, proxy])),
    ...sandboxVariables(({ proxyVariables }) => proxyVariables?.(new URL(proxy), env)),
  };
}
