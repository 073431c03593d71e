import { EXPLAINED, firstProblem } from '../config/explain-issue.ts';
import { messageOf } from '../domain/errors.ts';
import { type ReviewRules, reviewRulesSchema } from '../domain/project-review.ts';
import type { Background, Review } from '../domain/review/review.ts';
import { excerpt, firstLine } from '../domain/text.ts';
import { decodeText } from '../text/decode-text.ts';
import { parseYaml, yamlValue } from '../text/parse-yaml.ts';
import { agentInstructions, regularFiles } from '../workspace/conventions.ts';
import type { Code } from './code.ts';

const RULES_FILE = '.warroom/review.yaml';
const NOT_BY_HAND = /^([^#\s]\S*)[ \t](?:.*[ \t])?linguist-(?:generated|vendored)(?:=true)?(?=\s|$)/gm;
const MOST_CHARACTERS = 16_000;

function parseRules(yaml: string): ReviewRules {
  const parsed = reviewRulesSchema.safeParse(yamlValue(parseYaml(yaml, 'It')) ?? {}, EXPLAINED);
  if (!parsed.success) throw new Error(firstProblem(parsed.error).sentence);
  return parsed.data;
}

/** They are read from the base, so a change has no say in how it is judged. A file that is unfit becomes a note. */
export async function readConventions(
  { project, scope }: Review,
  { mirror, files }: Code,
): Promise<Pick<Background, 'conventions' | 'rules' | 'notes'>> {
  const base = scope.base ?? scope.head;
  const known = await regularFiles(mirror, base);
  const notes: string[] = [];
  const read = async <T>(path: string, understand: (text: string) => T): Promise<T> => {
    const bytes = known.includes(path) ? await mirror.readFile(base, path) : null;
    try {
      return understand(bytes ? decodeText(bytes, 'It') : '');
    } catch (error) {
      notes.push(`${path} is ignored. ${firstLine(messageOf(error))}`);
      return understand('');
    }
  };

  const conventions: Background['conventions'] = [];
  const changed = files.map(({ path }) => path);
  for (const path of agentInstructions(known, changed)) {
    conventions.push({ path, text: await read(path, (text) => excerpt(text, MOST_CHARACTERS)) });
  }
  const own = await read(RULES_FILE, parseRules);
  const generated = await read('.gitattributes', (text) =>
    [...text.matchAll(NOT_BY_HAND)].map(([, glob = '']) => glob),
  );
  const rules = {
    enforce: [...project.review.enforce, ...own.enforce],
    suppress: [...project.review.suppress, ...own.suppress],
    ignore: [...project.review.ignore, ...own.ignore, ...generated],
  };
  return { conventions, rules, notes };
}
