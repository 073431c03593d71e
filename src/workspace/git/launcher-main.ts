// The launcher's own process. It ends with its parent, however that ends, and takes its gits along.
import type { LauncherReply, LauncherRequest } from './launcher.ts';
import { spawnGit } from './spawn-git.ts';

const running = new Map<number, AbortController>();

async function serve({ id, call }: LauncherRequest): Promise<void> {
  if (!call) return running.get(id)?.abort();
  const controller = new AbortController();
  running.set(id, controller);
  const reply: LauncherReply = await spawnGit(call, controller.signal).then(
    (result) => ({ id, result }),
    (error: Error) => ({ id, failure: error.message }),
  );
  running.delete(id);
  process.send?.(reply, () => {});
}

process.on('message', (request: LauncherRequest) => void serve(request));
process.on('disconnect', () => {
  for (const controller of running.values()) controller.abort();
  process.exit();
});
// A terminal's Ctrl-C comes here too, while the parent still needs git to stop in good order.
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => {});
