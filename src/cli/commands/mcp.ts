import { once } from 'node:events';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { loadSettings } from '../../config/settings.ts';
import { OnDemandConnection } from '../../daemon/on-demand-connection.ts';
import { withTemporalHost } from '../../daemon/temporal-host.ts';
import { withServices } from '../../daemon/with-services.ts';
import { workflowsOver } from '../../daemon/workflows.ts';
import { createMcpServer } from '../../server/mcp/server.ts';
import { portableRepo } from '../input.ts';
import { say } from '../output.ts';
import { repoToReview } from '../review-requests.ts';

/** Serves one client until it closes standard input. */
export async function serveMcp(signal: AbortSignal): Promise<void> {
  const settings = await loadSettings();
  const { projects } = settings.config;
  await withServices(settings, 'file', (services) =>
    withTemporalHost(services, { say }, async (temporalHost) => {
      const temporal = new OnDemandConnection(temporalHost, services.log);
      const server = createMcpServer({
        services,
        temporal,
        workflows: workflowsOver(temporal),
        workingFolder: '.',
        // A daemon finds new rows of the outbox by itself.
        wake: () => {},
        ready: () => temporal.open(),
        repoOf: ({ project, repo }) =>
          portableRepo(repo ?? (project || Object.keys(projects).length > 0 ? undefined : '.'), projects),
        repoToReview: (request) => repoToReview(settings.config, request),
      });
      const left = once(process.stdin, 'end', { signal }).catch(() => {});
      await server.connect(new StdioServerTransport());
      await left;
      await server.close();
      await temporal.close();
    }),
  );
}
