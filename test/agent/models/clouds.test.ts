import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { contextWindow } from '../../../src/agent/models/catalog.ts';
import { chooseModel } from '../../../src/agent/models/choose-model.ts';
import { endpointOf } from '../../../src/agent/models/endpoint.ts';
import { scratch } from '../../support/scratch.ts';
import { startStandIn } from '../../support/stand-in.ts';
import { answering, ask, failureOf, KEY, twoTurns } from './endpoint-fixture.ts';
import { asAwsChunks, awsStreaming, claudeEvents, converseEvents, geminiEvents, gptEvents, streaming } from './wire.ts';

// Every call here is given its credentials, so that no SDK goes looking for the machine's.
const AWS = { AWS_REGION: 'eu-west-1', AWS_ACCESS_KEY_ID: 'AKIDTEST', AWS_SECRET_ACCESS_KEY: KEY };
const AZURE = { AZURE_OPENAI_API_KEY: KEY };
const BEDROCK_CLAUDE = 'bedrock/us.anthropic.claude-sonnet-5-5';
const NOVA = 'bedrock/us.amazon.nova-pro-v1:0';
const containing = (words) => expect.stringContaining(words);

/** Holds two turns, and returns the first request. */
async function converse(model, { url, bodies, requests }, more) {
  const reply = await twoTurns(model, url, more);
  expect(reply).toMatchObject({ text: 'Looking.', calls: [{ input: { path: 'a.js' } }], usage: { inputTokens: 700 } });
  expect(reply.usage.costUsd).toBeGreaterThan(0);
  expect(JSON.stringify(bodies[1])).toMatch(/"signed".*file text/);
  return { path: requests[0].url, headers: requests[0].headers, body: bodies[0] };
}

function written(name, text) {
  const file = join(scratch(), name);
  writeFileSync(file, text);
  return file;
}

test('Claude on Bedrock is signed for its region, and gets cache marks and its effort', async () => {
  const server = await awsStreaming(asAwsChunks(claudeEvents()));
  const more = { env: { ...AWS, AWS_SESSION_TOKEN: 'session' }, options: { reasoningEffort: 'low' } };
  expect(await converse(BEDROCK_CLAUDE, server, more)).toMatchObject({
    path: '/model/us.anthropic.claude-sonnet-5-5/invoke-with-response-stream',
    headers: {
      authorization: expect.stringMatching(/AKIDTEST\/\d+\/eu-west-1\/bedrock/),
      'x-amz-security-token': 'session',
    },
    body: { system: [{ cache_control: {} }], output_config: { effort: 'low' } },
  });
  expect(contextWindow({ config: {} }, BEDROCK_CLAUDE)).toBe(1_000_000);
});

test('another model on Bedrock speaks Converse, here with a Bedrock key', async () => {
  const env = { AWS_REGION: 'us-east-1', AWS_BEARER_TOKEN_BEDROCK: KEY };
  expect(await converse(NOVA, await awsStreaming(converseEvents()), { env })).toMatchObject({
    path: '/model/us.amazon.nova-pro-v1%3A0/converse-stream',
    headers: { authorization: `Bearer ${KEY}` },
  });
});

test("Bedrock takes a profile's credentials", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  vi.stubEnv('AWS_CONFIG_FILE', written('config', ''));
  const profile = `[shop]\naws_access_key_id = AKIDPROFILE\naws_secret_access_key = ${KEY}\n`;
  vi.stubEnv('AWS_SHARED_CREDENTIALS_FILE', written('credentials', profile));
  const { url, requests } = await awsStreaming(converseEvents());
  await ask(NOVA, url, undefined, { env: { AWS_REGION: 'us-east-1', AWS_PROFILE: 'shop' } });
  expect(requests[0].headers.authorization).toContain('AKIDPROFILE');
});

const THROTTLED = ['throttlingException', { message: 'Too many tokens.' }];
const failing = (status, message) => () => answering(status, { message });

test.each([
  [NOVA, 'refused', 'guardrail_intervened', () => awsStreaming(converseEvents({ stop: 'guardrail_intervened' }))],
  [NOVA, 'transient', 'Too many tokens', () => awsStreaming([THROTTLED])],
  [NOVA, 'context-overflow', 'too long', failing(400, 'Input is too long for requested model.')],
  [BEDROCK_CLAUDE, 'refused', 'refusal', () => awsStreaming(asAwsChunks(claudeEvents({ stop: 'refusal' })))],
  [BEDROCK_CLAUDE, 'transient', 'Too many tokens', () => awsStreaming([THROTTLED])],
  [BEDROCK_CLAUDE, 'auth', 'expired): check that your AWS credentials', failing(403, 'The security token is expired')],
])('%s fails as %s: %s', async (model, kind, words, start) => {
  expect(await failureOf(model, (await start()).url, { env: AWS })).toMatchObject({ kind, message: containing(words) });
});

/** Credentials of workload identity federation, whose token service is a stand-in. */
async function googleAccount(answer = { body: { access_token: 'granted', expires_in: 3600 } }) {
  const service = await startStandIn(() => answer);
  onTestFinished(service.close);
  const account = {
    type: 'external_account',
    audience: '//iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/p/providers/p',
    subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
    token_url: `${service.url}/v1/token`,
    credential_source: { file: written('token', 'identity') },
  };
  const file = written('account.json', JSON.stringify(account));
  const env = { GOOGLE_APPLICATION_CREDENTIALS: file, GOOGLE_VERTEX_PROJECT: 'shop', GOOGLE_VERTEX_LOCATION: 'eu' };
  return { env, signIns: service.requests };
}

test.each([
  ['gemini-3.8-flash', geminiEvents(), 'google/models/gemini-3.8-flash:streamGenerateContent?alt=sse'],
  ['claude-sonnet-5-5', claudeEvents(), 'anthropic/models/claude-sonnet-5-5:streamRawPredict'],
])('%s on Vertex is called in its project, with one token for both turns', async (id, events, path) => {
  const { env, signIns } = await googleAccount();
  expect(await converse(`vertex/${id}`, await streaming(events), { env })).toMatchObject({
    path: `/v1/projects/shop/locations/eu/publishers/${path}`,
    headers: { authorization: 'Bearer granted' },
  });
  expect(signIns).toHaveLength(1);
});

test('Gemini on Vertex takes a key in place of an account, and its effort', async () => {
  const more = { env: { GOOGLE_VERTEX_API_KEY: KEY }, options: { reasoningEffort: 'low' } };
  expect(await converse('vertex/gemini-3.8-flash', await streaming(geminiEvents()), more)).toMatchObject({
    path: containing('/v1/publishers/google/models/'),
    headers: { 'x-goog-api-key': KEY },
    body: { generationConfig: { thinkingConfig: { thinkingLevel: 'low' } } },
  });
});

test('a refused sign-in to Google names the remedy', async () => {
  const { env } = await googleAccount({ status: 400, body: { error: 'invalid_grant', error_description: 'Stale.' } });
  const failure = await failureOf('vertex/gemini-3.8-flash', (await streaming([])).url, { env });
  expect(failure).toMatchObject({
    kind: 'auth',
    message: expect.stringMatching(/Stale.*GOOGLE_APPLICATION_CRED/),
    lost: [],
  });
});

test('an Azure deployment of any name keeps its reasoning between turns', async () => {
  const options = { price: { input: 1, output: 2 }, reasoningEffort: 'high' };
  expect(await converse('azure/my-deployment', await streaming(gptEvents()), { env: AZURE, options })).toMatchObject({
    path: '/openai/v1/responses',
    headers: { 'api-key': KEY },
    body: {
      model: 'my-deployment',
      store: false,
      include: ['reasoning.encrypted_content'],
      reasoning: { effort: 'high' },
    },
  });
});

test('a deployment with no settings is asked for its reasoning once it has shown some', async () => {
  const { url, bodies } = await streaming(gptEvents());
  await twoTurns('azure/my-deployment', url, { env: AZURE });
  expect(bodies.map(({ include }) => include)).toEqual([undefined, ['reasoning.encrypted_content']]);
});

test.each([
  ['filtered', () => answering(400, { error: { code: 'content_filter', message: 'The response was filtered' } })],
  ['I cannot help', () => streaming(gptEvents({ text: 'I cannot help.', args: null, refuses: true }))],
])("Azure's refusal is one: %s", async (words, start) => {
  const failure = await failureOf('azure/my-deployment', (await start()).url, { env: AZURE });
  expect(failure).toMatchObject({ kind: 'refused', message: containing(words) });
});

const urlOf = (model, env) => endpointOf({ config: {}, env }, model).url;

test.each([
  ['bedrock/x', { AWS_DEFAULT_REGION: 'eu-west-1' }, 'https://bedrock-runtime.eu-west-1.amazonaws.com'],
  ['vertex/x', {}, 'https://aiplatform.googleapis.com/v1'],
  ['vertex/x', { GOOGLE_CLOUD_LOCATION: 'us-east5' }, 'https://us-east5-aiplatform.googleapis.com/v1'],
  ['azure/x', { ...AZURE, AZURE_RESOURCE_NAME: 'acme' }, 'https://acme.openai.azure.com/openai/v1'],
  ['azure/x', { ...AZURE, AZURE_OPENAI_ENDPOINT: 'https://a.example/openai/' }, 'https://a.example/openai/v1'],
])('%s with %j is at %s', (model, env, url) => expect(urlOf(model, env)).toBe(url));

test.each([
  ['bedrock/x', {}, 'set AWS_REGION'],
  ['bedrock/x', { AWS_REGION: 'US East (Ohio)' }, 'AWS_REGION is not an id'],
  ['azure/x', {}, 'set AZURE_OPENAI_API_KEY'],
  ['azure/x', AZURE, 'set AZURE_OPENAI_ENDPOINT'],
])('%s with %j says: %s', (model, env, remedy) => expect(() => urlOf(model, env)).toThrow(remedy));

test("a cloud's credentials, which may be there for other work, choose no model", () => {
  expect(chooseModel({}, { ...AWS, ...AZURE, AWS_BEARER_TOKEN_BEDROCK: KEY })).toBeNull();
});
