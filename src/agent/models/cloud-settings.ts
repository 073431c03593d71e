import type { Env, VariableName } from '../../config/variables.ts';
import { messageOf } from '../../domain/errors.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import { ModelError } from './model-error.ts';

/** The first of `variables` that is set. It goes into a URL, so it is held to the letters of a region or a project. */
export function cloudName(env: Env, variables: VariableName[]): string | undefined {
  const variable = variables.find((name) => env[name]);
  const value = variable && env[variable]?.trim();
  if (!value || /^[\w-]+([.:][\w-]+)*$/.test(value)) return value;
  throw new ModelError('rejected', `${variable} is not an id: write only letters, digits and hyphens.`);
}

/** A token service that is down is worth another try; credentials that are missing or refused are not. */
export function signInFailure(model: string, error: unknown, remedy: string): ModelError {
  const { code, status } = Object(error) as { code?: unknown; status?: unknown };
  const isOutage = /^E(CONN|TIMEDOUT|AI_AGAIN)/.test(String(code)) || Number(status) >= 500;
  const detail = truncate(firstLine(messageOf(error)), 300).replace(/\.$/, '');
  return new ModelError(isOutage ? 'transient' : 'auth', `${model} cannot sign in (${detail}): ${remedy}.`);
}
