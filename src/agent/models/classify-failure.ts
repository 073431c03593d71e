import { APICallError, InvalidArgumentError, InvalidPromptError, UnsupportedFunctionalityError } from 'ai';
import { messageOf } from '../../domain/errors.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import type { Endpoint } from './endpoint.ts';
import { ModelError } from './model-error.ts';

// Only OpenAI has a code for an overflow; the others give a plain 400, so their words are all there is to go by.
const OVERFLOW =
  /context[_ ](length|window|size|limit)|prompt is too long|input is too long|input token count|maximum model length/i;
const BAD_KEY_CODE = /"API_KEY_INVALID"/;
const NO_CREDIT_CODE = /"insufficient_quota"/;

/** Says whether a failed call is worth repeating, and what its operator can do. */
export function classifyFailure(error: unknown, endpoint: Endpoint): ModelError {
  const { model, url, urlVariable, key } = endpoint;
  const words = key ? messageOf(error).replaceAll(key, '[key]') : messageOf(error);
  const detail = truncate(firstLine(words), 300).replace(/\.$/, '');
  if (APICallError.isInstance(error)) {
    if (error.statusCode === undefined) {
      const remedy = `check that the server is up, or correct ${urlVariable}`;
      return new ModelError('transient', `${model} is unreachable at ${url} (${detail}): ${remedy}.`);
    }
    if (error.statusCode >= 400) return classifyStatus(error, error.statusCode, detail, endpoint);
  }
  if (
    [InvalidPromptError, InvalidArgumentError, UnsupportedFunctionalityError].some((type) => type.isInstance(error))
  ) {
    return new ModelError('rejected', `The request cannot be sent to ${model} (${detail}): try another model.`);
  }
  return brokenAnswer(endpoint);
}

export function brokenAnswer({ model, url, urlVariable }: Endpoint): ModelError {
  const remedy = `if it keeps happening, check ${urlVariable}`;
  return new ModelError('transient', `${model} at ${url} sent a broken or incomplete answer: ${remedy}.`);
}

export function noAnswer({ model, url }: Endpoint): ModelError {
  const remedy = 'try again later, or set a fallback model';
  return new ModelError('transient', `${model} at ${url} did not answer within limits.modelCallSeconds: ${remedy}.`);
}

function classifyStatus(error: APICallError, status: number, detail: string, endpoint: Endpoint): ModelError {
  const { model, url, urlVariable, keyVariable } = endpoint;
  const body = error.responseBody ?? '';
  const headers = error.responseHeaders ?? {};
  const said = detail ? `HTTP ${status}, ${detail}` : `HTTP ${status}`;
  if (status === 401 || status === 403 || BAD_KEY_CODE.test(body)) {
    return new ModelError('auth', `${model} refused access (${said}): set ${keyVariable} to a key that may use it.`);
  }
  if (status === 402 || NO_CREDIT_CODE.test(body)) {
    return new ModelError('auth', `${model} is out of credit (${said}): top up the account of ${keyVariable}.`);
  }
  if (status === 413 || (status !== 429 && OVERFLOW.test(body))) {
    const remedy = 'use a model with a larger context window';
    return new ModelError('context-overflow', `The conversation is too long for ${model} (${said}): ${remedy}.`);
  }
  const advice = headers['x-should-retry'];
  if (advice ? advice === 'true' : [408, 409, 429].includes(status) || status >= 500) {
    const message = `${model} is busy or failing (${said}): try again later, or set a fallback model.`;
    return new ModelError('transient', message, retryAfterMs(headers, Date.now()));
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
