// The parts of the surface that no running warroom lists. Only this file of the reader imports the source.
import { readdirSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import { defineDemo } from '../../examples/demo/define.ts';
import { readFields } from '../../src/agent/definitions/agent-fields.ts';
import { PLATFORMS } from '../../src/chat/connectors/platforms.ts';
import { createProgram } from '../../src/cli/program.ts';
import { VARIABLES } from '../../src/config/variables.ts';
import { incidentRequestSchema } from '../../src/domain/request.ts';
import { reviewRequestSchema } from '../../src/domain/review/request.ts';
import { WEBHOOK_SOURCES } from '../../src/integrations/registry.ts';
import { createApp } from '../../src/server/app.ts';
import { dashboard } from '../../src/web/dashboard.tsx';
import * as workflows from '../../workflows/index.ts';
import { openToolbox } from '../agent/tools/harness.ts';
import { startBackend, TOKEN } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { keysOfSchema, toolEntries, under } from './surface-keys.ts';

const textOf = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
export const keysOfZod = (schema) => keysOfSchema(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }));

/** What is allowed is an entry of its own, so that allowing more is an addition. */
function allowances(subject, { optional, variadic, argChoices = [] }) {
  const allowed = [optional && 'optional', variadic && 'repeated', ...argChoices.map((choice) => `= ${choice}`)];
  return [subject, ...under(subject, allowed.filter(Boolean))];
}

export function commandEntries(command, parents = []) {
  const path = [...parents, command.name()];
  const name = path.join(' ');
  return [
    ...[command.name(), ...command.aliases()].map((word) => `command ${[...parents, word].join(' ')}`),
    ...command.registeredArguments.flatMap((argument, index) =>
      allowances(`argument ${name} ${index + 1} ${argument.name()}`, { ...argument, optional: !argument.required }),
    ),
    ...command.options.flatMap((option) => [
      ...allowances(`flag ${name} ${option.long}${option.required || option.optional ? ' VALUE' : ''}`, option),
      ...(option.short ? [`short-flag ${name} ${option.short} ${option.long}`] : []),
    ]),
    ...command.commands.flatMap((inner) => commandEntries(inner, path)),
  ];
}

/** The words of the manual that an agent's file may have as keys, without a warning. */
function frontMatterKeys() {
  const pages = readdirSync(new URL('../../docs', import.meta.url)).filter((name) => name.endsWith('.md'));
  const words = new Set(pages.flatMap((name) => textOf(`docs/${name}`).match(/\b[a-z][A-Za-z]+/g)));
  return [...words].filter((word) => {
    const warnings = [];
    readFields({ origin: 'agent.md', fields: { [word]: null, name: 'agent' } }, (text) => warnings.push(text));
    return warnings.length === 0;
  });
}

async function serverEntries() {
  const { services } = await startBackend({});
  const backend = { services, uplink: { current: null }, wake() {} };
  const { routes } = createApp(backend, TOKEN).route('/', dashboard(backend, TOKEN));
  // No caller sees middleware, or the name of a path's parameter.
  const served = routes.filter(({ method, path }) => method !== 'ALL' && !path.endsWith('*'));
  return [
    ...served.map(({ method, path }) => `route ${method} ${path.replaceAll(/:\w+/g, ':')}`),
    ...[...WEBHOOK_SOURCES.keys()].map((source) => `route POST /webhooks/${source}`),
  ];
}

async function agentTools() {
  const project = { app: { start: 'true' }, logs: { app: { files: ['app.log'] } }, databases: { app: { file: 'db' } } };
  const { tools } = await (await openToolbox(createCart(), { project })).list();
  return toolEntries('agents', tools);
}

/** The bundle holds every definition, wherever its file is. */
function messageNames() {
  const definitions = textOf('dist/workflow-bundle.js').matchAll(/\.define(Signal|Query|Update)\)\(['"]([^'"]+)/g);
  return [...definitions].map(([, kind, name]) => `${kind.toLowerCase()} ${name}`);
}

export async function declaredEntries() {
  return [
    ...commandEntries(createProgram(new AbortController().signal, [defineDemo])),
    ...under('variable', Object.keys(VARIABLES)),
    ...under('front-matter', frontMatterKeys()),
    ...Object.entries(PLATFORMS).flatMap(([name, parts]) => under(`connector ${name}`, keysOfZod(z.object(parts)))),
    ...under('workflow', Object.keys(workflows)),
    ...under('workflow-input incident', keysOfZod(incidentRequestSchema)),
    ...under('workflow-input review', keysOfZod(reviewRequestSchema)),
    ...messageNames(),
    ...(await serverEntries()),
    ...(await agentTools()),
  ];
}
