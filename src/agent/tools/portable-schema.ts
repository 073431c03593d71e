import { UsageError } from '../../domain/errors.ts';
import { both, inlineSchema, type Schema } from './inline-schema.ts';

const TYPES: unknown[] = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'];
/** Gemini wants a type everywhere, a list's items included. */
const ANYTHING: Schema[] = [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }, { type: 'object' }];
/** llama.cpp writes out a rule for each item up to the bound, and gives up on a large one. */
const MAX_LIST_BOUND = 100;
/** Anthropic refuses a request with any other. */
const PARAMETER_NAME = /^[\w.-]{1,64}$/;

const distinct = <T>(values: T[]): T[] => [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
const fieldsOf = ({ properties = {} }: Schema): Record<string, Schema> => properties as Record<string, Schema>;

function choicesOf(schema: Schema): unknown[] | undefined {
  if (schema.const !== undefined) return [schema.const];
  return Array.isArray(schema.enum) ? schema.enum.filter((choice) => choice !== null) : undefined;
}

/** The alternatives of a schema, each with one type. */
function optionsOf(schema: Schema): Schema[] {
  const { anyOf, ...shared } = schema;
  if (anyOf?.length) return anyOf.flatMap((option) => optionsOf(both({ ...shared, description: undefined }, option)));
  const implied = (shared.properties && 'object') ?? (shared.items && 'array') ?? typeof choicesOf(shared)?.[0];
  if (shared.type === undefined && implied === 'undefined') return ANYTHING;
  return [shared.type ?? implied].flat().map((type) => {
    if (!TYPES.includes(type)) throw new UsageError(`its schema has the unknown type ${JSON.stringify(type)}`);
    return { ...shared, type } as Schema;
  });
}

/** One object with the fields of all. Its description says which go together. */
function mergeObjects(options: Schema[]): Schema {
  const names = distinct(options.flatMap((option) => Object.keys(fieldsOf(option))));
  const required = names.filter((name) => options.every((option) => option.required?.includes(name)));
  const tag = required.find((name) => options.every((option) => choicesOf(fieldsOf(option)[name] ?? {})?.length === 1));
  const labelOf = (option: Schema): string => (tag ? `${choicesOf(fieldsOf(option)[tag] ?? {})}` : '');
  const mergeField = (name: string): Schema => {
    const owners = options.filter((option) => Object.hasOwn(fieldsOf(option), name));
    const fields = owners.map((owner) => fieldsOf(owner)[name] ?? {});
    const isShared = distinct(fields.map(({ description }) => description)).length === 1;
    const notes = owners.flatMap((owner, index) => {
      const note = fields[index]?.description;
      return note ? [isShared || !tag ? note : `For ${labelOf(owner)}: ${note}`] : [];
    });
    return {
      anyOf: fields.map((field) => ({ ...field, description: undefined })),
      description: distinct(notes).join(' '),
    };
  };
  const shapes = options.map((option) => {
    const own = option.required?.filter((name) => name !== tag) ?? [];
    return `${labelOf(option)}(${own.join(', ')})`;
  });
  return {
    type: 'object',
    description: `Give one of these sets of fields: ${distinct(shapes).join(', ')}.`,
    properties: Object.fromEntries(names.map((name) => [name, mergeField(name)])),
    required,
  };
}

/** As few alternatives as say the same: one object at most, and one list of allowed texts. */
function mergeOptions(options: Schema[]): Schema[] {
  const objects = options.filter(({ type }) => type === 'object');
  const named = options.filter((option) => option.type === 'string' && choicesOf(option));
  const others = options.filter((option) => !objects.includes(option) && !named.includes(option));
  const names = distinct(named.flatMap((option) => choicesOf(option) ?? [])) as string[];
  return [
    ...(named.length > 1 ? [{ type: 'string' as const, enum: names }] : named),
    ...others,
    ...(objects.length > 1 ? [mergeObjects(objects)] : objects),
  ];
}

/** Keeps the keywords that every provider knows, and says in words what a model needs of the others. */
function portableOption(schema: Schema): Schema {
  const { type, minimum, maximum, minItems, maxItems, format, pattern } = schema;
  const choices = choicesOf(schema);
  // Gemini takes a list of choices only for a text, and none of them may be empty.
  const isEnum = type === 'string' && choices?.length && choices.every((one) => one && typeof one === 'string');
  const notes = [
    schema.description,
    choices && !isEnum && `One of ${JSON.stringify(choices)}.`,
    format && `Format: ${format}.`,
    pattern && !format && `Matches ${pattern}`,
  ];
  const kept: Schema = { type, description: notes.filter(Boolean).join(' '), default: schema.default ?? undefined };
  if (isEnum) kept.enum = choices as string[];
  if (typeof minimum === 'number' && minimum > Number.MIN_SAFE_INTEGER) kept.minimum = minimum;
  if (typeof maximum === 'number' && maximum < Number.MAX_SAFE_INTEGER) kept.maximum = maximum;
  if (type === 'array') {
    kept.items = portable((schema.items ?? {}) as Schema);
    if (typeof minItems === 'number' && minItems <= MAX_LIST_BOUND) kept.minItems = minItems;
    if (typeof maxItems === 'number' && maxItems <= MAX_LIST_BOUND) kept.maxItems = maxItems;
  }
  if (type === 'object') {
    const fields = Object.entries(fieldsOf(schema));
    const required = fields.map(([name]) => name).filter((name) => schema.required?.includes(name));
    kept.properties = Object.fromEntries(
      fields.map(([name, field]) => [name, portable(field, required.includes(name))]),
    );
    if (required.length > 0) kept.required = required;
    if (schema.additionalProperties) kept.additionalProperties = true;
  }
  return kept;
}

function withoutEmpty(schema: Schema): Schema {
  const isEmpty = ([key, value]: [string, unknown]): boolean =>
    value === undefined || (key === 'description' && !value);
  return Object.fromEntries(Object.entries(schema).filter((entry) => !isEmpty(entry)));
}

function portable(schema: Schema, isRequired = false): Schema {
  // A field that is left out does for null, which several servers cannot put in a schema.
  const real = optionsOf(schema).filter(({ type }) => isRequired || type !== 'null');
  const options = distinct(mergeOptions(real).map((option) => withoutEmpty(portableOption(option))));
  const [only = { type: 'string' }] = options;
  const own = typeof schema.description === 'string' ? schema.description : '';
  if (options.length > 1) {
    const anyOf = options.map((option) => (option.description === own ? { ...option, description: '' } : option));
    return withoutEmpty({ description: own, anyOf: anyOf.map(withoutEmpty) });
  }
  const description = only.description?.startsWith(own) ? only.description : `${own} ${only.description ?? ''}`.trim();
  return withoutEmpty({ ...only, description });
}

/**
 * A tool's schema in the part of JSON Schema that every provider takes: one of them refuses a whole request over any
 * other part. It may allow more than the tool does, which checks its own arguments. Throws if there is no such schema.
 */
export function portableSchema(given: unknown): Schema {
  const inlined = inlineSchema(given ?? {});
  const schema = portable({ type: 'object', ...inlined });
  if (schema.type !== 'object') throw new UsageError('its arguments are not an object');
  const badName = Object.keys(fieldsOf(schema)).find((name) => !PARAMETER_NAME.test(name));
  if (badName !== undefined) throw new UsageError(`providers refuse the name of its parameter "${badName}"`);
  return schema;
}
