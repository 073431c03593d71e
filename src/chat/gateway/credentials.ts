import type { z } from 'zod';
import type { Credential } from '../../domain/chat/resources.ts';
import type { GatewayContext } from './context.ts';
import type { credentialInput } from './inputs.ts';
import { create } from './owned.ts';
import { newId } from './tokens.ts';
import { openVault } from './vault.ts';

type Input = z.infer<typeof credentialInput>;
export type Secrets = Input['secrets'];

async function sealed(
  { settings }: GatewayContext,
  id: string,
  secrets: Secrets,
): Promise<Pick<Credential, 'fields' | 'sealed'>> {
  return { fields: Object.keys(secrets), sealed: (await openVault(settings)).seal(id, JSON.stringify(secrets)) };
}

export async function createCredential(context: GatewayContext, accountId: string, input: Input): Promise<Credential> {
  const id = newId('credential');
  const draft = { id, accountId, name: input.name, ...(await sealed(context, id, input.secrets)) };
  return create(context.store.chat.credentials, draft);
}

export async function updateCredential(
  context: GatewayContext,
  { id }: Credential,
  { name, secrets }: Partial<Input>,
): Promise<Credential> {
  return context.store.chat.credentials.update(id, { name, ...(secrets && (await sealed(context, id, secrets))) });
}

export async function readSecrets({ store, settings }: GatewayContext, credentialId: string | null): Promise<Secrets> {
  const credential = credentialId && (await store.chat.credentials.find({ id: credentialId, archivedAt: null }));
  return credential ? JSON.parse((await openVault(settings)).open(credential.id, credential.sealed)) : {};
}
