import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseSync, Visitor } from 'oxc-parser';

const SOURCE_FOLDERS = ['src', 'workflows', 'activities'];

/**
 * Every import, re-export and `import()` of a module, as `{ specifier, typeOnly, line }`, with `lazy` for the last.
 * `import { type A }` is not type-only: under verbatimModuleSyntax it still loads the module.
 */
export function importsOf(path, source) {
  const { program, errors } = parseSync(path, source);
  if (errors.length > 0) throw new Error(`${path} does not parse: ${errors[0].message}`);
  const found = [];
  const add = (literal, typeOnly, more = {}) => {
    const specifier = literal?.value ?? (literal?.quasis?.length === 1 ? literal.quasis[0].value.cooked : undefined);
    if (typeof specifier !== 'string') return;
    found.push({ specifier, typeOnly, line: source.slice(0, literal.start).split('\n').length, ...more });
  };
  new Visitor({
    ImportDeclaration: (node) => add(node.source, node.importKind === 'type'),
    ExportNamedDeclaration: (node) => add(node.source, node.exportKind === 'type'),
    ExportAllDeclaration: (node) => add(node.source, node.exportKind === 'type'),
    ImportExpression: (node) => add(node.source, false, { lazy: true }),
    TSImportType: (node) => add(node.source, true),
  }).visit(program);
  return found;
}

/** The imports of all source under `root`. `to` is the imported file's path from the root, or null for a package. */
export function readImports(root) {
  const files = SOURCE_FOLDERS.filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => posix.join(folder, file)))
    .filter((file) => /\.[jt]sx?$/.test(file))
    .sort();
  return files.flatMap((from) =>
    importsOf(from, readFileSync(join(root, from), 'utf8')).map((entry) => ({
      ...entry,
      from,
      to: entry.specifier.startsWith('.') ? posix.join(posix.dirname(from), entry.specifier) : null,
    })),
  );
}

/** Cycles among `{ from, to }` edges, each as its list of edges. There is at least one if any exists. */
export function findCycles(edges) {
  const outgoing = new Map();
  for (const edge of edges) {
    if (!outgoing.has(edge.from)) outgoing.set(edge.from, new Map());
    if (!outgoing.get(edge.from).has(edge.to)) outgoing.get(edge.from).set(edge.to, edge);
  }
  const cycles = [];
  const seen = new Set();
  const visit = (node, trail) => {
    const start = trail.findIndex((edge) => edge.from === node);
    if (start >= 0) cycles.push(trail.slice(start));
    if (seen.has(node)) return;
    seen.add(node);
    for (const edge of outgoing.get(node)?.values() ?? []) visit(edge.to, [...trail, edge]);
  };
  for (const node of outgoing.keys()) visit(node, []);
  return cycles;
}
