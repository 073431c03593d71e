import type { z } from 'zod';
import type { Connection } from '../../domain/chat/resources.ts';
import { UsageError } from '../../domain/errors.ts';
import { parseAs } from '../../domain/request-fields.ts';
import { isPlatform, PLATFORMS } from '../connectors/platforms.ts';
import { checkUrl, hostOf, isListed } from './addresses.ts';
import type { GatewayContext } from './context.ts';
import { readSecrets } from './credentials.ts';
import type { connectionChanges, connectionInput } from './inputs.ts';
import { type Created, create, findActive } from './owned.ts';
import { newId, newToken } from './tokens.ts';

type ConnectorSetup = Pick<Connection, 'accountId' | 'platform' | 'connector' | 'settings' | 'credentialId' | 'mcpUrl'>;

/**
 * A hosted connector's settings and secrets, checked. The platforms' libraries open their own sockets, out of the
 * address guard's sight, so an account may point one only at the platform itself or at a host that the operator lists.
 */
export async function hostedOptions(
  context: GatewayContext,
  { platform, settings: given, credentialId }: ConnectorSetup,
): Promise<{ settings: unknown; secrets: unknown }> {
  if (!isPlatform(platform)) {
    throw new UsageError(`warroom hosts only ${Object.keys(PLATFORMS).join(', ')}: make this connector "outside".`);
  }
  const schemas = PLATFORMS[platform];
  const settings = parseAs<{ apiUrl: string }>(schemas.settings, given, `The "settings" of a ${platform} connection`);
  const isUsual = settings.apiUrl === schemas.settings.safeParse({}).data?.apiUrl;
  if (!isUsual && !isListed(hostOf(settings.apiUrl), context.settings.config.chat.allowPrivate)) {
    throw new UsageError(`To use ${hostOf(settings.apiUrl)} as apiUrl, have the operator add it to chat.allowPrivate.`);
  }
  const secrets = await readSecrets(context, credentialId);
  return {
    settings,
    secrets: parseAs<unknown>(schemas.secrets, secrets, `The credential of a ${platform} connection`),
  };
}

async function check(context: GatewayContext, setup: ConnectorSetup): Promise<void> {
  const { accountId, connector, credentialId, mcpUrl, settings } = setup;
  if (credentialId) await findActive(context.store.chat.credentials, accountId, credentialId);
  if (connector === 'hosted') {
    if (mcpUrl) throw new UsageError('A hosted connector has its own tools: leave mcpUrl out, or make it "outside".');
    await hostedOptions(context, setup);
    return;
  }
  if (Object.keys(settings).length > 0) throw new UsageError('An outside connector has no settings: leave them out.');
  if (mcpUrl) checkUrl(mcpUrl, context.settings.config.chat.allowPrivate);
}

export async function createConnection(
  context: GatewayContext,
  accountId: string,
  input: z.infer<typeof connectionInput>,
): Promise<Created<Connection, 'inboundToken'>> {
  const { mailboxes, connections } = context.store.chat;
  const { mailboxId, platform, settings = {}, credentialId = null, mcpUrl = null } = input;
  const connector = input.connector ?? (isPlatform(platform) ? 'hosted' : 'outside');
  const setup = { accountId, platform, connector, settings, credentialId, mcpUrl };
  await findActive(mailboxes, accountId, mailboxId);
  await check(context, setup);
  const { token: inboundToken, tokenHash } = newToken('connection');
  const draft = { ...setup, id: newId('connection'), mailboxId, tokenHash, cursor: null, health: null };
  const taken = `${mailboxId} has a connection to ${platform}: change that one, or archive it first.`;
  return { created: await create(connections, draft, taken), secrets: { inboundToken } };
}

export async function updateConnection(
  context: GatewayContext,
  connection: Connection,
  changes: z.infer<typeof connectionChanges>,
): Promise<Connection> {
  const changed = { ...connection, ...changes };
  await check(context, changed);
  // Another credential may be another bot, to which the old one's place in the stream means nothing.
  const botOf = ({ credentialId, settings }: ConnectorSetup): string => JSON.stringify([credentialId, settings]);
  const cursor = botOf(changed) === botOf(connection) ? undefined : null;
  return context.store.chat.connections.update(connection.id, { ...changes, cursor });
}
