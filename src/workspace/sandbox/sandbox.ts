import type { Command, RunResult } from '../../domain/command.ts';

/** A program that runs in the sandbox first, and is given the command's words as further arguments. */
export interface Launcher {
  argv: string[];
  /** It prints this as it starts the command, whose time counts from then. */
  mark: string;
  /** The most time that it may take until then. */
  limitMs: number;
}

export interface SandboxRequest {
  command: Command;
  cwd: string;
  /** The folder under `cwd` in which the command starts, if not `cwd` itself. */
  dir?: string;
  /** The command's `HOME` and `TMPDIR` are made under this folder, which is writable. */
  scratch: string;
  /** The only other places that the command may change. */
  writable: string[];
  /** Readable even inside a hidden folder, and never writable even inside a writable one. */
  readOnly: string[];
  /** Whether `.env*` files at any depth under `cwd` are out of reach. */
  hideEnvFiles: boolean;
  /** Hosts that the command may reach; null for no network at all. The package registries are added to a list. */
  allowHosts: string[] | null;
  /** Added to the scrubbed environment. */
  env: Record<string, string>;
  /** More variables, which stay off every command line: other users of the machine can read those. */
  secretEnv?: Record<string, string>;
  /** Files under `cwd` that `hideEnvFiles` leaves in reach. */
  shown?: string[];
  launcher?: Launcher;
  /** Makes the result's text of the bytes that were printed. By default that is all of them. */
  decode?: (output: Buffer) => string;
  timeoutMs: number;
  /** Kills the command; `run` then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface Sandbox {
  /** Why commands are not isolated, with the remedy; null when they are. */
  readonly missing: string | null;
  /** Whether each command has a loopback and a `/tmp` of its own. */
  readonly ownLoopback: boolean;
  /** No process of the command outlives the call. */
  run(request: SandboxRequest): Promise<RunResult>;
  close(): Promise<void>;
}

export interface SandboxOptions {
  /** `auto` isolates where the machine can; `required` throws where it cannot. */
  mode: 'auto' | 'required' | 'off';
  /** Folders that no command may read, besides the user's home. */
  hidden: string[];
  /** Folders of the user's that commands may read all the same, such as a toolchain in an unusual place. */
  readable?: string[];
}
