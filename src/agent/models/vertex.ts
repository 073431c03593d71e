import type { AuthClient, GoogleAuth } from 'google-auth-library';
import type { Env } from '../../config/variables.ts';
import { cloudName, signInFailure } from './cloud-settings.ts';
import { ModelError } from './model-error.ts';
import type { Connect, SdkModel } from './sdk-types.ts';

const SCOPES = ['https://www.googleapis.com/auth/cloud-platform'];

/** By credentials file. Each keeps its token until that expires. */
const accounts = new Map<string | undefined, GoogleAuth>();

function locationOf(env: Env): string {
  return cloudName(env, ['GOOGLE_VERTEX_LOCATION', 'GOOGLE_CLOUD_LOCATION']) ?? 'global';
}

export function vertexUrl(env: Env): string {
  const location = locationOf(env);
  if (location === 'global') return 'https://aiplatform.googleapis.com';
  const isMultiRegion = location === 'eu' || location === 'us';
  return `https://${isMultiRegion ? `aiplatform.${location}.rep` : `${location}-aiplatform`}.googleapis.com`;
}

/** Google's application default credentials: the file that is named, gcloud's login, or the machine's account. */
async function signIn(keyFilename: string | undefined, projectId: string): Promise<AuthClient> {
  const { GoogleAuth } = await import('google-auth-library');
  const account = accounts.get(keyFilename) ?? new GoogleAuth({ scopes: SCOPES, keyFilename, projectId });
  const client = await account.getClient();
  await client.getAccessToken();
  accounts.set(keyFilename, account);
  return client;
}

export async function connectVertex(id: string, isClaude: boolean, options: Connect, env: Env): Promise<SdkModel> {
  const { baseURL, apiKey, fetch } = options;
  // A key names its own project, and is good for Google's models only.
  if (apiKey && !isClaude) {
    const { createVertex } = await import('@ai-sdk/google-vertex');
    return createVertex({ apiKey, fetch, baseURL: `${baseURL}/publishers/google` })(id);
  }
  const project = cloudName(env, ['GOOGLE_VERTEX_PROJECT', 'GOOGLE_CLOUD_PROJECT']);
  if (!project) throw new ModelError('rejected', `vertex/${id} needs a project: set GOOGLE_VERTEX_PROJECT.`);
  const authClient = await signIn(env.GOOGLE_APPLICATION_CREDENTIALS, project).catch((error: unknown) => {
    const remedy = 'set GOOGLE_APPLICATION_CREDENTIALS, or run `gcloud auth application-default login`';
    throw signInFailure(`vertex/${id}`, error, remedy);
  });
  const location = locationOf(env);
  const publishers = `${baseURL}/projects/${project}/locations/${location}/publishers`;
  const settings = { project, location, fetch, googleAuthOptions: { authClient } };
  if (isClaude) {
    const { createVertexAnthropic } = await import('@ai-sdk/google-vertex/anthropic');
    return createVertexAnthropic({ ...settings, baseURL: `${publishers}/anthropic/models` })(id);
  }
  const { createVertex } = await import('@ai-sdk/google-vertex');
  return createVertex({ ...settings, baseURL: `${publishers}/google` })(id);
}
