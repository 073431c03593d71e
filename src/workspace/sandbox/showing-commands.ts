import { during } from '../progress.ts';
import type { Sandbox } from './sandbox.ts';

/** Makes each of the sandbox's commands part of the progress of the work that runs it. */
export function showingCommands(sandbox: Sandbox): Sandbox {
  const run = sandbox.run.bind(sandbox);
  // Only set-up reaches the network.
  sandbox.run = (request) =>
    during(
      request.allowHosts ? 'setting up with' : 'running',
      () => run(request),
      request.command.shown ?? request.command.line,
    );
  return sandbox;
}
