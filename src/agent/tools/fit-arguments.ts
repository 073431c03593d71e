import type { z } from 'zod';
import { isRecord } from '../../text/is-record.ts';
import { jsonFault, parseLooseJson } from '../../text/loose-json.ts';

type Schema = z.core.JSONSchema.JSONSchema;

/** A value after all that could be mended, and whether it then has the schema's shape. Bounds are not looked at. */
interface Fit {
  value: unknown;
  fits: boolean;
}

/** The keys under which protocols and chat templates put a call's arguments. */
export const ARGUMENT_KEYS = ['arguments', 'args', 'parameters', 'params', 'input', 'properties'];

const schemaOf = (schema: unknown): Schema => (isRecord(schema) ? schema : {});

/** The one name that differs from `written` only in case or separators, as `fixFiles` does from `fix_files`. */
export function sameName(written: string, names: string[]): string | undefined {
  if (names.includes(written)) return written;
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
  const matches = names.filter((name) => plain(name) === plain(written));
  return matches.length === 1 ? matches[0] : undefined;
}

/** The alternatives of a schema, each with at most one type. */
function optionsOf(schema: Schema): Schema[] {
  const choices = schema.anyOf ?? schema.oneOf;
  if (Array.isArray(choices) && !schema.properties) return choices.flatMap((choice) => optionsOf(schemaOf(choice)));
  const types = [schema.type, schema.nullable && schema.type ? 'null' : []].flat();
  return types.map((type) => ({ ...schema, type }) as Schema);
}

function hasType(value: unknown, { type }: Schema): boolean {
  if (type === undefined) return true;
  if (value === null) return type === 'null';
  if (Array.isArray(value)) return type === 'array';
  return type === 'integer' ? Number.isInteger(value) : typeof value === type;
}

const allowsNull = (schema: unknown): boolean => optionsOf(schemaOf(schema)).some((option) => hasType(null, option));

/** A text with its layers of encoding taken off. Undefined if it is not JSON. */
function decoded(value: unknown): unknown {
  let inner = value;
  while (typeof inner === 'string') inner = parseLooseJson(inner);
  return inner;
}

function fitChoice(value: unknown, schema: Schema): Fit {
  const choices: unknown = schema.const === undefined ? schema.enum : [schema.const];
  if (!Array.isArray(choices) || choices.includes(value)) return { value, fits: true };
  const names = choices.filter((choice) => typeof choice === 'string');
  const meant = typeof value === 'string' ? sameName(value.replace(/^"(.*)"$/, '$1'), names) : undefined;
  return { value: meant ?? value, fits: meant !== undefined };
}

function fitList(list: unknown[], schema: Schema): Fit {
  const items = list.map((item) => fit(item, schema.prefixItems ? {} : schemaOf(schema.items)));
  return { value: items.map(({ value }) => value), fits: items.every(({ fits }) => fits) };
}

/** What `{"arguments": {...}}` or `{"review": {...}}` holds, unless the outer object could itself be meant. */
function unwrapped(given: Record<string, unknown>, schema: Schema): Record<string, unknown> | undefined {
  const names = Object.keys(schema.properties ?? {});
  const keys = Object.keys(given);
  const hasOwnField = (object: object): boolean => Object.keys(object).some((key) => sameName(key, names));
  if (names.length === 0 || hasOwnField(given) || (schema.additionalProperties && !schema.required?.length)) return;
  const usual = keys.find((key) => ARGUMENT_KEYS.includes(key));
  const alone = keys.length === 1 || (usual && keys.every((key) => [usual, 'name', 'type'].includes(key)));
  const inner = alone ? decoded(given[usual ?? keys[0] ?? '']) : undefined;
  if (!isRecord(inner)) return;
  return hasOwnField(inner) ? inner : unwrapped(inner, schema);
}

function fitObject(outer: Record<string, unknown>, schema: Schema): Fit {
  const given = unwrapped(outer, schema) ?? outer;
  const properties = schema.properties ?? {};
  const required = Array.isArray(schema.required) ? schema.required : [];
  const unused = Object.keys(properties).filter((name) => !Object.hasOwn(given, name));
  const fields = new Map<string, Fit>();
  for (const [key, value] of Object.entries(given)) {
    const meant = schema.additionalProperties ? undefined : sameName(key, unused);
    const name = meant === undefined || fields.has(meant) ? key : meant;
    const field = schemaOf(Object.hasOwn(properties, name) ? properties[name] : schema.additionalProperties);
    const fitted = fit(value, field);
    const isNothing = value === '' || decoded(value) === null;
    if (fitted.fits || !isNothing || required.includes(name)) fields.set(name, fitted);
  }
  for (const name of required) {
    const isNullable = properties[name] !== undefined && optionsOf(schemaOf(properties[name])).length > 1;
    if (!fields.has(name) && isNullable && allowsNull(properties[name])) fields.set(name, { value: null, fits: true });
  }
  return {
    value: Object.fromEntries([...fields].map(([name, { value }]) => [name, value])),
    fits: [...fields.values()].every(({ fits }) => fits) && required.every((name) => fields.has(name)),
  };
}

function convertToList(value: unknown, schema: Schema): Fit | undefined {
  const inner = decoded(value);
  if (Array.isArray(inner)) return fitList(inner, schema);
  if (inner === null || value === '' || (typeof value === 'string' && jsonFault(value))) return;
  const single = fitList([value], schema);
  const [only, ...others] = isRecord(inner) ? Object.values(inner) : [];
  if (!single.fits && Array.isArray(only) && others.length === 0) return fitList(only, schema);
  // An object that is one faulty item is still one item, and is refused for its fault.
  return single.fits || isRecord(inner) ? single : undefined;
}

/** Reads a value of another type as the schema's type, where there is one way to. */
function convert(value: unknown, schema: Schema): Fit | undefined {
  if (schema.type === 'array') return convertToList(value, schema);
  if (Array.isArray(value)) return value.length === 1 ? fit(value[0], schema) : undefined;
  if (schema.type === 'string') {
    // A fraction has lost how it was written: 1.10 is not 1.1.
    return Number.isSafeInteger(value) || typeof value === 'boolean' ? fitChoice(String(value), schema) : undefined;
  }
  if (typeof value !== 'string') return;
  const inner = decoded(schema.type === 'boolean' ? value.toLowerCase() : value);
  const lostDigits = typeof inner === 'number' && Math.abs(inner) > Number.MAX_SAFE_INTEGER;
  return inner === undefined || lostDigits ? undefined : fit(inner, schema);
}

function fitSameType(value: unknown, schema: Schema): Fit {
  if (Array.isArray(value)) return fitList(value, schema);
  return isRecord(value) ? fitObject(value, schema) : fitChoice(value, schema);
}

function fit(value: unknown, schema: Schema): Fit {
  const options = optionsOf(schema);
  const sameType = options.filter((option) => hasType(value, option));
  // A value of a type that the schema allows is never read as another, so a real text stays as it is.
  const readings =
    sameType.length > 0
      ? sameType.map((option) => fitSameType(value, option))
      : options.flatMap((option) => convert(value, option) ?? []);
  const [first] = readings;
  if (first && readings.length === 1 && (first.fits || typeof first.value === 'object')) return first;
  const fitting = new Map(readings.filter(({ fits }) => fits).map((one) => [JSON.stringify(one.value), one]));
  const [only] = fitting.values();
  return only && fitting.size === 1 ? only : { value, fits: fitting.has(JSON.stringify(value)) };
}

/**
 * A call's arguments in the encoding that its tool's schema asks for. Only what has one reading is changed: the rest
 * is left as it came, for the tool to refuse.
 */
export function fitArguments(input: unknown, schema: Record<string, unknown>): unknown {
  const isEmpty = input === undefined || decoded(input) === null || (typeof input === 'string' && input.trim() === '');
  return fit(isEmpty ? {} : input, schema).value;
}
