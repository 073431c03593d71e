import { findCycles } from './import-graph.js';

const LAYERS = ['the ways in', 'src/daemon', 'activities', 'the other src folders', 'src/domain'];
const RANKS = { 'src/cli': 0, 'src/server': 0, 'src/web': 0, 'src/daemon': 1, activities: 2, 'src/domain': 4 };
const WORKFLOW_PACKAGES = /^@temporalio\/(workflow|common)(\/|$)/;

const folderOf = (path) => path.split('/', path.startsWith('src/') ? 2 : 1).join('/');
const rankOf = (folder) => RANKS[folder] ?? (folder.startsWith('src/') ? 3 : undefined);

/** The rule that an import breaks, or null. */
function brokenRule({ from, to, specifier, typeOnly }) {
  const source = folderOf(from);
  const target = to && folderOf(to);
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
  if (rankOf(target) === undefined) return 'source imports only from src, activities and workflows';
  return rankOf(target) >= rankOf(source) ? null : `imports point one way: ${LAYERS.join(' -> ')}`;
}

/** One message for each import that points the wrong way and for each cycle. */
export function violations(imports) {
  const wrong = imports.filter(brokenRule);
  const local = imports.filter((entry) => entry.to !== null && !brokenRule(entry));
  const betweenFolders = local
    .map((entry) => ({ from: folderOf(entry.from), to: folderOf(entry.to), entry }))
    .filter(({ from, to }) => from !== to);
  const show = ({ from, line, specifier }) => `${from}:${line} imports '${specifier}'`;
  return [
    ...wrong.map((entry) => `${show(entry)}, but ${brokenRule(entry)}.`),
    ...findCycles(local).map((cycle) => `A cycle between files: ${cycle.map(show).join('; ')}.`),
    ...findCycles(betweenFolders).map(
      (cycle) => `A cycle between folders: ${cycle.map(({ entry }) => show(entry)).join('; ')}.`,
    ),
  ];
}
