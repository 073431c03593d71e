import { PROVIDER_NAMES } from '../domain/model-providers.ts';
import { findSecrets, isSecretName } from '../domain/redact.ts';
import { didYouMean } from './did-you-mean.ts';
import type { Config } from './schema.ts';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

function holdsSecret(name: string, value: string): boolean {
  if (findSecrets(value).length > 0) return true;
  const isCredential = /authorization|cookie/i.test(name) || isSecretName(name.replaceAll('-', '_'));
  return isCredential && !/\$\{\w+/.test(value);
}

/** Entries under `models` that no model would match, and headers that cannot be sent or that hold a secret. */
export function* modelProblems({ models }: Config): Generator<[path: string[], text: string]> {
  for (const [model, { headers = {} }] of Object.entries(models)) {
    const provider = /^([^/]+)\/\S+$/.exec(model)?.[1];
    if (!provider) {
      yield [['models', model], 'is not `provider/id`: write the name as you write it in `model`'];
    } else if (!PROVIDER_NAMES.some((known) => known === provider)) {
      yield [['models', model], `names no provider: ${didYouMean(provider, PROVIDER_NAMES)}`];
    }
    for (const [name, value] of Object.entries(headers)) {
      const path = ['models', model, 'headers', name];
      if (!HEADER_NAME.test(name)) yield [path, 'is not the name of a header: write it like `X-Team`'];
      if (holdsSecret(name, value)) yield [path, `holds a secret: put it in a variable, and write \`\${VARIABLE}\``];
    }
  }
}
