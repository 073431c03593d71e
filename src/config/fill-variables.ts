import { UsageError } from '../domain/errors.ts';
import type { Env } from './variables.ts';

/** Fills in `${NAME}` and `${NAME:-default}`. */
export function fillVariables(text: string, env: Env): string {
  return text.replace(/\$\{(\w+)(?::-([^}]*))?\}/g, (_, name: string, fallback: string | undefined) => {
    const set = Object.hasOwn(env, name) ? env[name] : undefined;
    const value = set || (fallback ?? set);
    if (value === undefined) throw new UsageError(`the variable ${name} is not set`);
    return value;
  });
}
