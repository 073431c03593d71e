// What a repository expects of a commit and a pull request, read at the commit that the fix builds on.
import { parse } from 'yaml';
import { z } from 'zod';
import type { CaseFile } from '../../domain/case-file.ts';
import { type CommitConvention, conventionOf } from '../../domain/commit-convention.ts';
import type { Project } from '../../domain/project.ts';
import { fixedPaths } from '../../render/facts.ts';
import { decodeText } from '../../text/decode-text.ts';
import { COMMITTER } from '../../workspace/git/git.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';

const COMMITS_READ = 50;
const LINTER_CONFIG = /^(?:\.commitlintrc(?:\.\w+)?|commitlint\.config\.\w+)$/;
const BY_A_BOT = /\[bot\]|^warroom$/;
const SYMLINK = '120000';

const ONE_TEMPLATE = /^(?:(?:\.github|\.gitea|\.forgejo|docs)\/)?pull[_-]request[_-]template(?:\.(?:md|txt|ya?ml))?$/i;
const ONE_OF_SEVERAL =
  /^(?:(?:(?:\.github|\.gitea|docs)\/)?pull_request_template|\.gitlab\/merge_request_templates)\/[^/]+\.md$/i;
const FOLDERS = ['.github/', '.gitlab/', '.gitea/', '.forgejo/'];

async function subjects(mirror: Mirror, base: string, paths: string[]): Promise<string[]> {
  const literal = paths.map((path) => `:(literal)${path}`);
  const args = ['log', `-${COMMITS_READ}`, '--no-merges', '--format=%an%x00%cn%x00%s', '--end-of-options', base];
  const commits = (await mirror.text([...args, '--', ...literal])).split('\n').map((line) => line.split('\0'));
  return commits.flatMap(([author = '', committer, subject]) =>
    subject && !BY_A_BOT.test(author) && committer !== COMMITTER.name ? [subject] : [],
  );
}

export async function commitConventionAt(mirror: Mirror, base: string, file: CaseFile): Promise<CommitConvention> {
  const paths = fixedPaths(file).slice(0, 20);
  const [recent, nearby, entries] = await Promise.all([
    subjects(mirror, base, []),
    subjects(mirror, base, paths),
    mirror.entries(base),
  ]);
  const linted = entries.some(({ path }) => LINTER_CONFIG.test(path));
  return conventionOf({ recent, nearby, paths, ticket: file.incident.ticket, linted });
}

/** Of a folder of templates, the one for bugs, else the default, else the only one. `forge` names the forge. */
export function chooseTemplate(paths: string[], forge: string): string | undefined {
  const several = paths.filter((path) => ONE_OF_SEVERAL.test(path));
  const candidates = [
    ...several.filter((path) => /(?:bug|fix)[^/]*$/i.test(path)),
    ...paths.filter((path) => ONE_TEMPLATE.test(path)),
    ...several.filter((path) => /\/(?:default|pull_request_template)\.md$/i.test(path) || several.length === 1),
  ];
  const own = FOLDERS.find((folder) => forge.includes(folder.slice(1, -1))) ?? '.github/';
  return candidates.find((path) => path.toLowerCase().startsWith(own)) ?? candidates[0];
}

const formSchema = z.object({
  body: z.array(
    z.object({
      attributes: z
        .object({
          label: z.string().optional(),
          options: z.array(z.union([z.object({ label: z.string() }), z.unknown().transform(() => null)])).optional(),
        })
        .optional(),
    }),
  ),
});

/** Gitea's YAML form as the Markdown that filling it in would give. */
function formAsMarkdown(yaml: string): string {
  return formSchema
    .parse(parse(yaml, { logLevel: 'error' }))
    .body.flatMap(({ attributes: { label, options = [] } = {} }) => [
      ...(label ? [`### ${label}`] : []),
      ...options.flatMap((option) => (option ? [`- [ ] ${option.label}`] : [])),
    ])
    .join('\n');
}

/** The repository's template as Markdown, or null if it has none that can be read. */
export async function pullRequestTemplateAt(mirror: Mirror, base: string, project: Project): Promise<string | null> {
  const paths = (await mirror.entries(base)).flatMap(({ mode, path }) => (mode === SYMLINK ? [] : [path]));
  const named = ['gitlab', 'gitea', 'github'].find((key) => Reflect.get(project, key));
  const path = chooseTemplate(paths, named ?? project.repo);
  const bytes = path && (await mirror.readFile(base, path));
  if (!bytes) return null;
  try {
    const text = decodeText(bytes);
    return /\.ya?ml$/i.test(path) ? formAsMarkdown(text) : text;
  } catch {
    // A broken template is no reason to hold a proven fix back.
    return null;
  }
}
