import { APICallError, InvalidArgumentError, InvalidPromptError, UnsupportedFunctionalityError } from 'ai';
import { messageOf } from '../../domain/errors.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import type { Endpoint } from './endpoint.ts';
import { errorWords, reportedError, waitInBody } from './error-body.ts';
import { ModelError } from './model-error.ts';
import { PROVIDERS } from './providers.ts';

// Only OpenAI has a code for an overflow; the others give a plain 400, so their words are all there is to go by.
const OVERFLOW =
  /context[_ ](length|window|size|limit)|prompt is too long|input is too long|input token count|maximum model length/i;
const BAD_KEY_CODE = /"API_KEY_INVALID"/;
const NO_CREDIT = /insufficient_quota|credit balance is too low/;
const POLICY_CODE = /"(content_filter|content_policy_violation|invalid_prompt|cyber_policy)\\?"/;
const NO_WORKSPACE = /anthropic-workspace-id/;

/** An error as a server gave it. */
interface Failure {
  status: number;
  /** The status and the server's own words, for the message. */
  said: string;
  body: string;
  headers: Record<string, string | undefined>;
}

/** A server's words, fit to show: on one line, and without the credentials that it may echo. */
function quote(words: string, { key, options, headers }: Endpoint): string {
  const filled = Object.entries(options.headers ?? {}).filter(([, written]) => written.includes('${'));
  const secrets = [key, ...filled.map(([name]) => headers[name.toLowerCase()]?.split(' ').at(-1))];
  const safe = secrets.reduce<string>((text, secret) => (secret ? text.replaceAll(secret, '[key]') : text), words);
  return truncate(safe.replace(/\s+/g, ' ').trim(), 400).replace(/\.$/, '');
}

/** Says whether a failed call is worth repeating, and what its operator can do. */
export function classifyFailure(error: unknown, endpoint: Endpoint): ModelError {
  if (error instanceof ModelError) return error;
  const { model, url, urlVariable } = endpoint;
  const detail = quote(firstLine(messageOf(error)), endpoint);
  if (APICallError.isInstance(error)) {
    if (error.statusCode === undefined) {
      const remedy = `check that the server is up, or correct ${urlVariable}`;
      return new ModelError('transient', `${model} is unreachable at ${url} (${detail}): ${remedy}.`);
    }
    const { statusCode: status, responseBody: body = '', responseHeaders: headers = {} } = error;
    const words = body.trimStart().startsWith('<') ? undefined : errorWords(body);
    const said = [`HTTP ${status}`, words ? quote(words, endpoint) : detail].filter(Boolean).join(', ');
    if (status >= 400) return classifyStatus({ status, said, body, headers }, endpoint);
  }
  if (
    [InvalidPromptError, InvalidArgumentError, UnsupportedFunctionalityError].some((type) => type.isInstance(error))
  ) {
    return new ModelError('rejected', `The request cannot be sent to ${model} (${detail}): try another model.`);
  }
  return brokenAnswer(endpoint);
}

/** Null unless this chunk or body, which came with status 200, reports an error. */
export function errorInAnswer(chunk: unknown, endpoint: Endpoint): ModelError | null {
  const reported = reportedError(chunk);
  if (!reported) return null;
  const { error, status } = reported;
  const said = quote(errorWords(error) ?? '', endpoint);
  return classifyStatus({ status, said, body: JSON.stringify(error), headers: {} }, endpoint);
}

/** A model that has refused goes on refusing the same conversation. */
export function refusal(endpoint: Endpoint, grounds: string): ModelError {
  const remedy = 'choose another model, or set a fallback model';
  return new ModelError('refused', `${endpoint.model} refused to answer (${quote(grounds, endpoint)}): ${remedy}.`);
}

/** Not worth another try: each would be paid for in full. */
export function runaway({ model }: Endpoint, what: string): ModelError {
  return new ModelError('rejected', `${model} answered with ${what}: choose another model, or set a fallback model.`);
}

export function brokenAnswer({ model, url, urlVariable }: Endpoint): ModelError {
  const remedy = `if it keeps happening, check ${urlVariable}`;
  return new ModelError('transient', `${model} at ${url} sent a broken or incomplete answer: ${remedy}.`);
}

export function noAnswer({ model, url }: Endpoint): ModelError {
  const remedy = 'try again later, raise that limit, or set a fallback model';
  return new ModelError('transient', `${model} at ${url} was silent for limits.modelCallSeconds: ${remedy}.`);
}

function classifyStatus({ status, said, body, headers }: Failure, endpoint: Endpoint): ModelError {
  const { model, provider, url, urlVariable, key, keyVariable } = endpoint;
  if (provider === 'anthropic' && status < 500 && NO_WORKSPACE.test(body)) {
    const remedy = "set ANTHROPIC_WORKSPACE_ID to the id of one of the key's workspaces";
    return new ModelError('auth', `${model} needs a workspace (${said}): ${remedy}.`);
  }
  if (status === 401 || status === 403 || BAD_KEY_CODE.test(body)) {
    const others = key ? undefined : PROVIDERS[provider].otherCredentials;
    const remedy = others ? `check that ${others} may use it` : `set ${keyVariable} to a key that may use it`;
    return new ModelError('auth', `${model} refused access (${said}): ${remedy}.`);
  }
  if (status === 402 || NO_CREDIT.test(body)) {
    return new ModelError('auth', `${model} is out of credit (${said}): top up the account of ${keyVariable}.`);
  }
  if (POLICY_CODE.test(body)) return refusal(endpoint, said);
  if (status === 413 || (status !== 429 && OVERFLOW.test(body))) {
    const remedy = 'use a model with a larger context window';
    return new ModelError('context-overflow', `The conversation is too long for ${model} (${said}): ${remedy}.`);
  }
  const advice = headers['x-should-retry'];
  if (advice ? advice === 'true' : [408, 409, 429].includes(status) || status >= 500) {
    const message = `${model} is busy or failing (${said}): try again later, or set a fallback model.`;
    return new ModelError('transient', message, retryAfterMs(headers, Date.now()) ?? waitInBody(body), status === 429);
  }
  if (status === 404) {
    const remedy = `check the model's provider and id, and ${urlVariable}`;
    return new ModelError('rejected', `${model} was not found at ${url} (${said}): ${remedy}.`);
  }
  return new ModelError('rejected', `${model} rejected the request (${said}): mend that, or choose another model.`);
}

export function retryAfterMs(headers: Record<string, string | undefined>, now: number): number | undefined {
  const after = headers['retry-after'] ?? '';
  const wait = [decimal(headers['retry-after-ms'] ?? ''), decimal(after) * 1000, httpDate(after) - now].find(
    Number.isFinite,
  );
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}

function decimal(text: string): number {
  return /^\d+(\.\d+)?$/.test(text) ? Number(text) : Number.NaN;
}

function httpDate(text: string): number {
  return /\d\d:\d\d/.test(text) ? Date.parse(text) : Number.NaN;
}
