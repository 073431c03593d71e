import { startGiteaServer } from './gitea-server.ts';
import { startStandIn } from './stand-in.ts';
import { temporalBinary } from './temporal.ts';

export async function setup({ provide }) {
  // Fills the cache before any test starts, so that test files do not each download the server.
  await temporalBinary();

  // All files share one Gitea, which starts when the first of them asks for it here.
  let gitea = null;
  const starter = await startStandIn(async () => {
    gitea ??= startGiteaServer().catch((error) => ({ error: error.message }));
    return { body: await gitea };
  });
  provide('giteaStarter', starter.url);
  return async () => {
    await starter.close();
    await (await gitea)?.stop?.();
  };
}
