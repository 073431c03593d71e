import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { delimiter, isAbsolute, join } from 'node:path';
import type { SecondOpinionName } from '../../domain/review/review.ts';

export interface Program {
  args: string[];
  /** The variables that it signs in with. It gets no other secret. */
  variables: RegExp;
  /** Variables that it gets under another name, unless one of that name is set. */
  renamed?: Record<string, string>;
  /** Written to its folder before it starts. */
  files?: Record<string, string>;
}

const DENY_EVERY_TOOL = '[[rule]]\ntoolName = "*"\ndecision = "deny"\npriority = 999\n';

/** Each runs in a new folder, so the reviewed repository's hooks, servers and settings are nowhere on its path. */
export const PROGRAMS: Record<SecondOpinionName, Program> = {
  claude: {
    args: [
      '--print',
      '--tools=',
      '--setting-sources=',
      '--strict-mcp-config',
      '--disable-slash-commands',
      '--no-session-persistence',
    ],
    variables: /^(?:ANTHROPIC_(?:API_KEY|AUTH_TOKEN|BASE_URL|MODEL)|CLAUDE_(?:CODE_OAUTH_TOKEN|CONFIG_DIR))$/,
  },
  codex: {
    // Its read-only sandbox would still let a shell read every file of the user's.
    args: [
      'exec',
      '--sandbox=read-only',
      '--config=features.shell_tool=false',
      '--config=web_search="disabled"',
      '--ignore-user-config',
      '--skip-git-repo-check',
      '--ephemeral',
      '-',
    ],
    variables: /^(?:OPENAI_(?:API_KEY|BASE_URL)|CODEX_(?:API_KEY|HOME))$/,
    // `codex exec` signs in with a login or with CODEX_API_KEY, and never with OPENAI_API_KEY.
    renamed: { OPENAI_API_KEY: 'CODEX_API_KEY' },
  },
  gemini: {
    args: [
      '--approval-mode=default',
      '--policy=deny.toml',
      '--extensions=none',
      '--allowed-mcp-server-names=none',
      '--skip-trust',
    ],
    variables: /^(?:GEMINI_(?:API_KEY|MODEL)|GOOGLE_(?:API_KEY|CLOUD_PROJECT|CLOUD_LOCATION|GENAI_USE_VERTEXAI))$/,
    // It loads the nearest .env above its folder, unless there is one in it.
    files: { 'deny.toml': DENY_EVERY_TOOL, '.env': '' },
  },
  'react-doctor': { args: ['.', '--json', '--yes', '--no-score', '--no-dead-code'], variables: /^$/ },
};

const PLAIN_VARIABLES =
  /^(?:PATH|HOME|USER|LOGNAME|LANG|TMPDIR|XDG_CONFIG_HOME|(?:HTTPS?|NO)_PROXY|NODE_EXTRA_CA_CERTS|SSL_CERT_FILE)$/i;

export function environmentFor({ variables, renamed = {} }: Program, env: NodeJS.ProcessEnv): Record<string, string> {
  const kept = Object.entries(env).filter(([name]) => PLAIN_VARIABLES.test(name) || variables.test(name));
  for (const entry of kept) {
    const name = renamed[entry[0]];
    if (name && !env[name]) entry[0] = name;
  }
  return { ...Object.fromEntries(kept.map(([name, value]) => [name, value ?? ''])), CI: 'true', NO_COLOR: '1' };
}

/** Where `name` is installed, or null. A relative folder on PATH could be the checkout under review. */
export async function findProgram(name: string, env: NodeJS.ProcessEnv): Promise<string | null> {
  for (const dir of (env.PATH ?? '').split(delimiter).filter((entry) => isAbsolute(entry))) {
    const path = join(dir, name);
    const runnable = access(path, constants.X_OK).then(async () => (await stat(path)).isFile());
    if (await runnable.catch(() => false)) return path;
  }
  return null;
}
