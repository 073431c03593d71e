import { during } from '../progress.ts';
import type { Sandbox } from './sandbox.ts';

/** What warroom puts before a test command, and is of no interest to whoever watches. */
const PRELUDE = /^\. '[^']*\/prelude'; /;

/** Makes each of the sandbox's commands part of the progress of the work that runs it. */
export function showingCommands(sandbox: Sandbox): Sandbox {
  const run = sandbox.run.bind(sandbox);
  // Only set-up reaches the network.
  sandbox.run = (request) =>
    during(
      request.allowHosts ? 'setting up with' : 'running',
      () => run(request),
      request.command.line.replace(PRELUDE, ''),
    );
  return sandbox;
}
