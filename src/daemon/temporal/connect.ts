import { Client, Connection } from '@temporalio/client';
import { type ClientConnectConfig, loadClientConnectConfig } from '@temporalio/envconfig';
import type { NativeConnection } from '@temporalio/worker';
import { messageOf, UnavailableError, UsageError } from '../../domain/errors.ts';

export interface TemporalTarget {
  /** Whether this is warroom's own server rather than the one at TEMPORAL_ADDRESS. */
  builtIn: boolean;
  namespace: string;
  connection: Pick<ClientConnectConfig['connectionOptions'], 'apiKey' | 'tls' | 'metadata'> & { address: string };
}

const CONNECT_TIMEOUT_MS = 4000;
const GRPC = { notFound: 5, permissionDenied: 7, unauthenticated: 16 } as const;

/** Where to connect: the built-in server at `address` if given, else what the SDK's standard variables say. */
export function connectionOptions(env: NodeJS.ProcessEnv, address?: string): TemporalTarget {
  if (address) return { builtIn: true, namespace: 'default', connection: { address } };
  if (!env.TEMPORAL_ADDRESS)
    throw new UsageError('No Temporal server is named: set TEMPORAL_ADDRESS to its host:port.');
  if (!/^(\[[\da-f:.]+\]|[\w.-]+)(:\d{1,5})?$/i.test(env.TEMPORAL_ADDRESS)) {
    throw new UsageError('TEMPORAL_ADDRESS is not an address: write it as host:port, such as localhost:7233.');
  }
  const { connectionOptions: loaded, namespace = 'default' } = loadSettings(env);
  const { apiKey, tls, metadata } = loaded;
  return { builtIn: false, namespace, connection: { address: env.TEMPORAL_ADDRESS, apiKey, tls, metadata } };
}

function loadSettings(env: NodeJS.ProcessEnv): ClientConnectConfig {
  // Compose files pass unset variables on as empty ones.
  const variables = Object.entries(env).filter((entry): entry is [string, string] => Boolean(entry[1]));
  try {
    return loadClientConnectConfig({ overrideEnvVars: Object.fromEntries(variables) });
  } catch (error) {
    const reason = messageOf(error).split('\n')[0];
    throw new UsageError(`Temporal's settings cannot be read (${reason}): check the TEMPORAL_ variables.`);
  }
}

/** A client whose namespace is known to exist. Close it with `client.connection.close()`. */
export async function connectClient(target: TemporalTarget): Promise<Client> {
  const { namespace } = target;
  const connection = Connection.lazy({
    ...target.connection,
    connectTimeout: CONNECT_TIMEOUT_MS,
    // Left alone, gRPC waits up to two minutes between tries.
    // The built-in server comes back within a second when another process takes over, and is never behind a proxy.
    channelArgs: target.builtIn
      ? { 'grpc.enable_http_proxy': 0, 'grpc.max_reconnect_backoff_ms': 1000 }
      : { 'grpc.max_reconnect_backoff_ms': 5000 },
  });
  try {
    await connection.ensureConnected();
    await connection.withDeadline(Date.now() + CONNECT_TIMEOUT_MS, () =>
      connection.workflowService.describeNamespace({ namespace }),
    );
    return new Client({ connection, namespace });
  } catch (error) {
    await connection.close();
    throw explain(error, target);
  }
}

/** A connection for `Worker.create`, which also needs `target.namespace`. Install the SDK's Runtime first. */
export async function connectWorker(target: TemporalTarget): Promise<NativeConnection> {
  // The native connection has no time limit and no error codes, so a client finds out what is wrong.
  if (!target.builtIn) await (await connectClient(target)).connection.close();
  const { NativeConnection } = await import('@temporalio/worker');
  try {
    return await NativeConnection.connect(target.connection);
  } catch (error) {
    throw explain(error, target);
  }
}

function explain(error: unknown, { builtIn, namespace, connection: { address } }: TemporalTarget): Error {
  const unavailable = (message: string): Error => new UnavailableError(message, { cause: error });
  if (builtIn) return unavailable(`The built-in Temporal server at ${address} does not answer: run the command again.`);
  switch (grpcCode(error)) {
    case GRPC.notFound:
      return new UsageError(
        `Temporal at ${address} has no namespace "${namespace}": create it, or correct TEMPORAL_NAMESPACE.`,
      );
    case GRPC.permissionDenied:
    case GRPC.unauthenticated:
      return new UsageError(
        `Temporal at ${address} refused access to "${namespace}": check TEMPORAL_API_KEY and TEMPORAL_NAMESPACE.`,
      );
    default:
      return unavailable(
        `Cannot reach Temporal at ${address}: start it, check TEMPORAL_ADDRESS and the TEMPORAL_TLS variables, ` +
          'or unset TEMPORAL_ADDRESS to use the built-in server.',
      );
  }
}

function grpcCode(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  return 'code' in error && typeof error.code === 'number' ? error.code : grpcCode(error.cause);
}
