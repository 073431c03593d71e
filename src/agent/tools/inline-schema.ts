import type { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';
import { isRecord } from '../../text/is-record.ts';

export type Schema = z.core.JSONSchema.JSONSchema;

/** References can multiply, and a schema of this size would crowd out the task. */
const MAX_PARTS = 3000;

function follow(root: unknown, reference: string): unknown {
  const [start, ...keys] = reference.split('/');
  const target = keys
    .map((key) => decodeURIComponent(key).replaceAll('~1', '/').replaceAll('~0', '~'))
    .reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], start === '#' ? root : undefined);
  if (target === undefined) throw new UsageError(`its schema refers to ${reference}, which is not in it`);
  return target;
}

/** A schema that asks for what both do. */
export function both(first: Schema, second: Schema): Schema {
  const merged = { ...first, ...second };
  if (first.properties && second.properties) merged.properties = { ...first.properties, ...second.properties };
  if (first.required && second.required) merged.required = [...new Set([...first.required, ...second.required])];
  return merged;
}

/** The same schema with no `$ref` or `allOf`, and `anyOf` for `oneOf`. Where it holds itself, it takes any object. */
export function inlineSchema(root: unknown): Schema {
  let parts = 0;
  function inline(node: unknown, followed: string[]): Schema {
    if (++parts > MAX_PARTS) throw new UsageError(`its schema has over ${MAX_PARTS} parts`);
    if (!isRecord(node)) return {};
    const { $ref, $schema: _, $defs: _defs, definitions: _definitions, allOf, oneOf, ...rest } = node;
    const below = (part: unknown): Schema => inline(part, followed);
    const { anyOf = oneOf, properties, items, additionalProperties, required, ...own } = rest;
    const schema: Schema = own;
    if (Array.isArray(anyOf)) schema.anyOf = anyOf.map(below);
    if (Array.isArray(required)) schema.required = required;
    if (isRecord(properties)) {
      schema.properties = Object.fromEntries(Object.entries(properties).map(([name, part]) => [name, below(part)]));
    }
    if (isRecord(items)) schema.items = below(items);
    if (additionalProperties !== undefined) {
      schema.additionalProperties = isRecord(additionalProperties)
        ? below(additionalProperties)
        : !!additionalProperties;
    }
    const bases = Array.isArray(allOf) ? allOf.map(below) : [];
    if (typeof $ref === 'string') {
      bases.push(followed.includes($ref) ? { type: 'object' } : inline(follow(root, $ref), [...followed, $ref]));
    }
    return [...bases, schema].reduce(both);
  }
  return inline(root, ['#']);
}
