import { findCycles } from './import-graph.js';

/** Top first. A folder imports only from its own row and from the rows below it. */
export const LAYERS = [
  ['src/cli', 'src/server', 'src/web'],
  ['src/daemon'],
  ['activities'],
  ['src/incident'],
  ['src/review'],
  ['src/intake'],
  ['src/agent'],
  ['src/chat'],
  ['src/services'],
  ['src/integrations'],
  ['src/evidence'],
  ['src/render'],
  ['src/store'],
  ['src/config'],
  ['src/workspace'],
  ['src/text'],
  ['src/domain'],
];
const WORKFLOW_PACKAGES = /^@temporalio\/(workflow|common)(\/|$)/;

const folderOf = (path) => path.split('/', path.startsWith('src/') ? 2 : 1).join('/');
const rankOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

/** The rule that an import breaks, or null. */
function brokenRule({ from, to, specifier, typeOnly }) {
  const source = folderOf(from);
  const target = to && folderOf(to);
  if (source !== 'workflows' && rankOf(source) < 0) return `${source} has no place in scripts/import-rules.js`;
  if (target === source) return null;
  if (source === 'src/domain') return specifier === 'zod' ? null : 'the domain imports only itself and zod';
  if (source === 'workflows') {
    const allowed =
      target === 'src/domain' || (target === 'activities' && typeOnly) || WORKFLOW_PACKAGES.test(specifier);
    return allowed ? null : 'workflows import only the domain, @temporalio/workflow and common, and activity types';
  }
  if (target === null) return null;
  if (target === 'workflows') {
    return source === 'src/daemon' && typeOnly ? null : 'only the daemon imports from workflows, and only types';
  }
  if (rankOf(target) < 0) return 'source imports only from the folders in scripts/import-rules.js';
  return rankOf(target) >= rankOf(source) ? null : `imports point down, and ${target} stands above ${source}`;
}

/** An import as an edge between two entries, files or subfolders, of the deepest folder that holds both its ends. */
function betweenSiblings(entry) {
  const [from, to] = [entry.from, entry.to].map((path) => path.replace(/^src\//, '').split('/'));
  const depth = from.findIndex((name, index) => name !== to[index]) + 1 || from.length;
  return { from: from.slice(0, depth).join('/'), to: to.slice(0, depth).join('/'), entry };
}

/** One message for each import that points the wrong way, and for each cycle among the entries of any folder. */
export function violations(imports) {
  const wrong = imports.filter(brokenRule);
  const local = imports.filter((entry) => entry.to !== null && !brokenRule(entry));
  const show = ({ from, line, specifier }) => `${from}:${line} imports '${specifier}'`;
  const kindOf = (cycle) => (cycle.every(({ from, entry }) => entry.from.endsWith(from)) ? 'files' : 'folders');
  return [
    ...wrong.map((entry) => `${show(entry)}, but ${brokenRule(entry)}.`),
    ...findCycles(local.map(betweenSiblings)).map(
      (cycle) => `A cycle between ${kindOf(cycle)}: ${cycle.map(({ entry }) => show(entry)).join('; ')}.`,
    ),
  ];
}
