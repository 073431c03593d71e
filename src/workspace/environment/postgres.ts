import { existsSync, readdirSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { succeeded } from '../../domain/command.ts';
import { UnavailableError } from '../../domain/errors.ts';
import { digest } from '../../text/digest.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { findProgram, realPath } from '../sandbox/paths.ts';
import { localUrl, type Preset, type PresetContext, portOf, type Variables } from './preset.ts';

const USUAL_PORT = 5432;
const INIT_MS = 300_000;
const NOBODY = 65534;

/** Where Debian, Red Hat and Homebrew keep each version's programs, off PATH. */
const VERSION_FOLDERS = ['/usr/lib/postgresql', '/usr', '/opt/homebrew/opt', '/usr/local/opt'];

/** Nothing has to survive a crash, and a killed server must leave no shared memory behind. */
const SETTINGS = [
  ...['fsync=off', 'synchronous_commit=off', 'full_page_writes=off', 'shared_buffers=32MB'],
  ...['dynamic_shared_memory_type=mmap', 'listen_addresses=127.0.0.1', 'unix_socket_directories='],
];

/** The folder of the server's programs: the one on PATH, else the newest. */
export function findPostgres(): string | null {
  const versions = VERSION_FOLDERS.filter((folder) => existsSync(folder)).flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^(?:pgsql-|postgresql@)?\d/.test(name))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => join(folder, name, 'bin')),
  );
  const initdb = findProgram(['initdb'], [process.env.PATH, ...versions].join(delimiter));
  return initdb && dirname(realPath(initdb) ?? initdb);
}

/** The role and database that the project's `env` expects, so that the settings of its CI work as they are. */
function accountOf(env: Variables): { user: string; database: string } {
  const url = localUrl(env.DATABASE_URL, 'postgres');
  return {
    user: decodeURIComponent(url?.username ?? '') || env.PGUSER || 'postgres',
    database: decodeURIComponent(url?.pathname.slice(1) ?? '') || env.PGDATABASE || 'test',
  };
}

/**
 * PostgreSQL refuses to run as root. Root cannot become another user in the sandbox, but in a user namespace that maps
 * nobody, it and its files seem to be those of `nobody`. Returns what hands `$data` over, and what goes before a program.
 */
function unprivileged({ sandbox }: PresetContext): { handOver: string; as: string } {
  if (process.getuid?.() !== 0) return { handOver: ':', as: '' };
  if (sandbox.missing === null) return { handOver: ':', as: 'unshare --user' };
  return { handOver: `chown -R ${NOBODY} "$data"`, as: `setpriv --reuid=${NOBODY} --regid=${NOBODY} --clear-groups` };
}

const building = new Map<string, Promise<void>>();

/** A new cluster, made once for each server and account. Each run starts from a copy. */
async function ensureTemplate(bin: string, context: PresetContext): Promise<string> {
  const key = [bin, statSync(join(bin, 'postgres')).mtimeMs, accountOf(context.env)];
  const template = join(context.cacheDir, `postgres-${digest(JSON.stringify(key))}`);
  if (existsSync(template)) return template;
  const built = building.get(template) ?? build(bin, template, context).finally(() => building.delete(template));
  building.set(template, built);
  await built;
  return template;
}

async function build(bin: string, template: string, context: PresetContext): Promise<void> {
  const { user, database } = accountOf(context.env);
  const { handOver, as } = unprivileged(context);
  const initdb = shellQuote(join(bin, 'initdb'), '-U', user, '-A', 'trust', '-E', 'UTF8', '-N', '--wal-segsize=1');
  const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
  const statements = [
    ...(['postgres', 'template1'].includes(database) ? [] : [`create database ${quoted(database)}`]),
    ...(user === 'postgres' ? [] : ['create role postgres superuser login']),
  ];
  // It is made in /tmp, since `nobody` may be unable to reach the cache. The first locale is that of the usual images.
  const line = `set -e; draft=$PWD; data=$(mktemp -d /tmp/warroom-initdb-XXXXXX); trap 'rm -rf "$data"' EXIT; cd /
${handOver}
${['en_US.UTF-8', 'C.UTF-8', 'C'].map((locale) => `${as} ${initdb} -D "$data" --locale=${locale} >/dev/null`).join(' || ')}
printf '%s\\n' ${shellQuote('', ...statements)} | ${as} ${shellQuote(join(bin, 'postgres'))} --single -F -c exit_on_error=on -D "$data" postgres
cp -R "$data" "$draft/data"`;
  await mkdir(context.cacheDir, { recursive: true });
  const draft = await mkdtemp(`${template}-draft-`);
  try {
    const access = { writable: [], readOnly: [], hideEnvFiles: false, allowHosts: null };
    const command = { line, author: 'operator' } as const;
    const request = { command, cwd: draft, scratch: draft, ...access, env: { LC_ALL: 'C' }, timeoutMs: INIT_MS };
    const run = await context.sandbox.run(request);
    if (!succeeded(run)) throw new UnavailableError(`initdb failed (${run.output.trim().slice(-1000)})`);
    await rename(join(draft, 'data'), template).catch((error: unknown) => {
      // Another process may have been quicker.
      if (!existsSync(template)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

export const postgres: Preset = {
  usualPort: USUAL_PORT,
  url: 'DATABASE_URL',
  wantedPort: (env) => portOf(localUrl(env.DATABASE_URL, 'postgres'), env.PGPORT, USUAL_PORT),
  variables(port, env) {
    const { user, database } = accountOf(env);
    return {
      DATABASE_URL: `postgresql://${encodeURIComponent(user)}@127.0.0.1:${port}/${encodeURIComponent(database)}`,
      PGHOST: '127.0.0.1',
      PGPORT: String(port),
      PGUSER: user,
      PGDATABASE: database,
      PGSSLMODE: 'disable',
    };
  },
  async plan(port, context) {
    const bin = findPostgres();
    if (!bin) {
      throw new UnavailableError('PostgreSQL is not installed: install it, such as with `apt-get install postgresql`');
    }
    const template = await ensureTemplate(bin, context);
    const { handOver, as } = unprivileged(context);
    const server = shellQuote(join(bin, 'postgres'), '-p', String(port), ...SETTINGS.flatMap((one) => ['-c', one]));
    const probe = shellQuote(join(bin, 'pg_isready'), '-h', '127.0.0.1', '-p', String(port), '-U', 'postgres');
    const pidFile = '"$WARROOM_SERVICE/data/postmaster.pid"';
    const stop = `kill -QUIT "$(head -n 1 ${pidFile})"; for _ in $(seq 200); do [ -e ${pidFile} ] || break; sleep 0.01; done`;
    return {
      start: `set -e; data=$WARROOM_SERVICE/data; cp -R ${shellQuote(template)} "$data"; chmod 700 "$data"; ${handOver}
cd /; LC_ALL=C exec ${as} ${server} -D "$data"`,
      // The file shows that this server is the one that answers.
      ready: `grep -qs ^ready ${pidFile} && ${probe}`,
      stop: context.sandbox.ownLoopback ? undefined : stop,
      readOnly: [template],
    };
  },
};
