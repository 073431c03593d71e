import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, visit, type YAMLError } from 'yaml';
import { messageOf, UsageError } from '../domain/errors.ts';
import { parseSecret } from '../domain/project-environment.ts';
import { isRecord } from '../text/is-record.ts';
import { parseYaml, yamlValue } from '../text/parse-yaml.ts';
import { withoutPassword } from '../workspace/git/remote.ts';
import { EXPLAINED, firstProblem, type Problem } from './explain-issue.ts';
import { modelProblems } from './model-problems.ts';
import { type Config, configSchema } from './schema.ts';
import { VARIABLES, type Variable } from './variables.ts';

export const PASSWORD_REMEDY =
  "remove it, and set your forge's token, such as GITHUB_TOKEN, or use a git credential helper";

const SYNTAX_REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'indent with spaces',
  DUPLICATE_KEY: 'keep one of the two',
  MULTIPLE_DOCS: 'remove the `---` line',
  BAD_SCALAR_START: 'quote the value, or remove the line if it is a Markdown fence',
  BAD_DQ_ESCAPE: 'use single quotes around a value with backslashes',
};

/** Throws a UsageError of the form `FILE:LINE: KEY problem: remedy`. */
export function parseConfig(text: string, file: string): Config {
  const lineCounter = new LineCounter();
  // Text copied from a web page has no-break spaces, which neither YAML nor a shell takes for spaces.
  const yaml = text.replaceAll('\u00A0', ' ');
  const document = parseYaml(yaml, `${file}: the config`, { lineCounter, merge: true, prettyErrors: false });
  const failure = (offset: number, sentence: string): UsageError =>
    new UsageError(`${file}:${lineCounter.linePos(offset).line}: ${sentence}`);
  const located = ({ path, sentence }: Problem): UsageError => failure(offsetOf(document, path), sentence);

  const [syntax] = document.errors;
  if (syntax) {
    const remedy = SYNTAX_REMEDIES[syntax.code] ?? 'check the indentation, and quote values that hold `: ` or `#`';
    throw failure(syntax.pos[0], `this is not valid YAML (${syntax.message.split(';')[0]}): ${remedy}.`);
  }
  const swallowed = valueReadAsComment(document, yaml);
  if (swallowed) throw failure(swallowed.offset, swallowed.sentence);

  const data = toData(document, file);
  if (!isRecord(data)) throw failure(0, 'the config must be `key: value` lines; `warroom init` writes an example.');
  const parsed = configSchema.safeParse(data, EXPLAINED);
  if (!parsed.success) throw located(firstProblem(parsed.error));
  const [conflict] = conflicts(parsed.data);
  if (conflict) throw located(conflict);
  return parsed.data;
}

function toData(document: Document, file: string): unknown {
  try {
    // A key with nothing after it, as when its lines are commented out, means the same as no key.
    return withoutNulls(yamlValue(document) ?? {});
  } catch (error) {
    throw new UsageError(`${file}: this is not valid YAML (${messageOf(error)}): quote values that start with \`*\`.`);
  }
}

function withoutNulls(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutNulls(item)]));
}

/** `channel: #alerts` is valid YAML for "no channel", which would silently turn reports off. */
function valueReadAsComment(document: Document, yaml: string): { offset: number; sentence: string } | undefined {
  let found: { offset: number; sentence: string } | undefined;
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || !key.range || !isScalar(value) || value.value !== null) return;
      const word = /^: +(#[\w-]+) *(?:\n|$)/.exec(yaml.slice(key.range[1]))?.[1];
      if (!word) return;
      found ??= {
        offset: key.range[0],
        sentence: `\`${key.value}\` is only a comment to YAML: write "${word}" in quotes.`,
      };
    },
  });
  return found;
}

function isOwnVariable(name: string, { projects }: Config): boolean {
  const databases = Object.values(projects).flatMap((project) => Object.values(project.databases));
  const declared: Record<string, Variable | undefined> = VARIABLES;
  if (declared[name]?.secret || /^(?:WARROOM|TEMPORAL)_/.test(name)) return true;
  return databases.some(({ urlVariable }) => urlVariable === name);
}

/** Rules that span keys, or that the schema cannot state. */
function* conflicts(config: Config): Generator<Problem> {
  const problem = (path: string[], text: string): Problem => ({
    path,
    sentence: `\`${path.join('.')}\` ${text.replace(/(?<![.?])$/, '.')}`,
  });
  for (const [name, { repo }] of Object.entries(config.projects)) {
    if (withoutPassword(repo) !== repo)
      yield problem(['projects', name, 'repo'], `holds a password: ${PASSWORD_REMEDY}`);
  }
  for (const [name, { secrets = [] }] of Object.entries(config.projects)) {
    for (const [index, { name: given, source }] of secrets.map(parseSecret).entries()) {
      if (!isOwnVariable(source, config)) continue;
      const remedy = `give the tests a key of their own in another variable, and write \`${given}=$THAT_VARIABLE\``;
      const fact = `names ${source}, which is warroom's own, and a model's code could read it`;
      yield problem(['projects', name, 'secrets', String(index)], `${fact}: ${remedy}`);
    }
  }
  for (const [name, { command, url }] of Object.entries(config.mcpServers)) {
    if (!command === !url) yield problem(['mcpServers', name], 'needs either `command` or `url`: give exactly one');
  }
  for (const [path, text] of modelProblems(config)) yield problem(path, text);
}

/** Where the key at `path` is written, or else its nearest parent. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => String(key) === String(step)) : undefined;
    const item = isSeq(node) ? node.items[Number(step)] : undefined;
    const written = pair?.key ?? item;
    if (!isNode(written)) break;
    offset = written.range?.[0] ?? offset;
    node = pair ? pair.value : item;
  }
  return offset;
}
