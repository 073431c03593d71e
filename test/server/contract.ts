import { expect } from 'vitest';
import { z } from 'zod';
import { apiAt, TOKEN } from '../support/backend.ts';

/** With no room for keys that the document does not name, so that an undocumented one fails too. */
function closed(document, schema) {
  const close = (key, value) => {
    if (key === '$ref') return value.replace('components/schemas', '$defs');
    return value?.type === 'object' ? { additionalProperties: false, ...value } : value;
  };
  return z.fromJSONSchema(JSON.parse(JSON.stringify({ ...schema, $defs: document.components.schemas }), close));
}

/** Like `apiAt`, but each answer must match the served OpenAPI document. `unused` are the operations not yet called. */
export async function checkedApi(url, token = TOKEN) {
  const document = (await apiAt(url, token)('GET', '/openapi.json')).body;
  const operations = Object.entries(document.paths).flatMap(([template, methods]) =>
    Object.entries(methods).map(([method, { responses }]) => {
      const name = `${method.toUpperCase()} ${template}`;
      return { name, responses, pattern: new RegExp(`^${name.replace(/\{\w+\}/g, '[^/]+')}(\\?|$)`) };
    }),
  );
  const unused = new Set(operations.map(({ name }) => name));

  async function api(method, path, request) {
    const headers = { authorization: `Bearer ${token}`, ...(request && { 'content-type': 'application/json' }) };
    const response = await fetch(`${url}/api${path}`, { method, headers, body: JSON.stringify(request) });
    const { status } = response;
    const { name, responses } = operations.find(({ pattern }) => pattern.test(`${method} ${path}`));
    const type = /^[^;]+/.exec(response.headers.get('content-type'))[0].replace(/^image\/.*/, 'image/*');
    const body = await (type === 'application/json' ? response.json() : response.text());
    const schema = responses[status]?.content[type]?.schema;
    expect(schema, `${name} answered ${status} with ${type}`).toBeDefined();
    expect(closed(document, schema).safeParse(body).error?.issues, name).toBeUndefined();
    unused.delete(name);
    return { status, body };
  }
  return { api, unused, document };
}
