import type { Env } from '../../config/variables.ts';
import { cloudName, signInFailure } from './cloud-settings.ts';
import { ModelError } from './model-error.ts';
import type { Connect, SdkModel } from './sdk-types.ts';

interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

/** By profile. Each keeps its credentials until they expire. */
const chains = new Map<string | undefined, () => Promise<Credentials>>();

function regionOf(env: Env): string {
  const region = cloudName(env, ['AWS_REGION', 'AWS_DEFAULT_REGION']);
  if (!region) throw new ModelError('rejected', 'Bedrock needs a region: set AWS_REGION, such as us-east-1.');
  return region;
}

export function bedrockUrl(env: Env): string {
  return `https://bedrock-runtime.${regionOf(env)}.amazonaws.com`;
}

/** From the variables, else as the AWS CLI finds them: a profile, single sign-on, or the machine's role. */
async function credentialsOf(env: Env): Promise<Credentials> {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_PROFILE: profile } = env;
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN };
  const chain = chains.get(profile) ?? (await import('@aws-sdk/credential-provider-node')).defaultProvider({ profile });
  chains.set(profile, chain);
  return chain();
}

/** Claude is spoken to in Anthropic's own protocol, which has its cache marks and stop reasons; the rest in Converse. */
export async function connectBedrock(id: string, isClaude: boolean, options: Connect, env: Env): Promise<SdkModel> {
  const region = regionOf(env);
  const remedy = 'set AWS_BEARER_TOKEN_BEDROCK, AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY';
  const credentials = options.apiKey
    ? undefined
    : await credentialsOf(env).catch((error: unknown) => {
        throw signInFailure(`bedrock/${id}`, error, remedy);
      });
  const settings = { ...options, region, credentialProvider: credentials && (async () => credentials) };
  return isClaude
    ? (await import('@ai-sdk/amazon-bedrock/anthropic')).createBedrockAnthropic(settings)(id)
    : (await import('@ai-sdk/amazon-bedrock')).createAmazonBedrock(settings)(id);
}
