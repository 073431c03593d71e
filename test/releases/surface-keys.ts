const isObject = (value) => typeof value === 'object' && value !== null;

/** Each entry under `subject`. */
export const under = (subject, entries) => entries.map((entry) => `${subject} ${entry}`);

/** The path of every key in a JSON value, such as `.findings[].title`. */
export function keysOfValue(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => keysOfValue(item, `${path}[]`));
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...keysOfValue(inner, `${path}.${key}`)]);
}

/** The path of every key that a JSON Schema names, and each value that it lists. `.*` stands for any key of a map. */
export function keysOfSchema(schema, document = schema) {
  function walk(node, path, followed) {
    if (!isObject(node) || followed.includes(node.$ref)) return [];
    const below = (inner, step = '') => walk(inner, path + step, followed);
    const parts = node.$ref?.split('/').slice(1);
    const target = parts?.reduce((parent, part) => parent[part], document);
    const values = node.enum ?? ('const' in node ? [node.const] : []);
    return [
      ...walk(target, path, [...followed, node.$ref ?? null]),
      ...values.map((value) => `${path} = ${value}`),
      ...Object.entries(node.properties ?? {}).flatMap(([key, inner]) => [
        `${path}.${key}`,
        ...below(inner, `.${key}`),
      ]),
      ...below(node.additionalProperties, '.*'),
      ...below(node.items, '[]'),
      ...[node.anyOf, node.oneOf, node.allOf].flat().flatMap((choice) => below(choice)),
    ];
  }
  return walk(schema, '', []);
}

/** Tools as MCP lists them, with their arguments. */
export const toolEntries = (server, tools) =>
  tools.flatMap(({ name, inputSchema }) => [
    `tool ${server} ${name}`,
    ...under(`tool-argument ${server} ${name}`, keysOfSchema(inputSchema)),
  ]);
