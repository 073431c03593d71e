import { UnavailableError } from '../../domain/errors.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { findProgram } from '../sandbox/paths.ts';
import { localUrl, type Preset, portOf } from './preset.ts';

const USUAL_PORT = 6379;

export const redis: Preset = {
  usualPort: USUAL_PORT,
  url: 'REDIS_URL',
  wantedPort: (env) => portOf(localUrl(env.REDIS_URL, 'redis'), env.REDIS_PORT, USUAL_PORT),
  variables: (port) => ({ REDIS_URL: `redis://127.0.0.1:${port}`, REDIS_HOST: '127.0.0.1', REDIS_PORT: String(port) }),
  async plan(port, { env }) {
    const server = findProgram(['redis-server', 'valkey-server']);
    const client = findProgram(['redis-cli', 'valkey-cli']);
    if (!server || !client) {
      throw new UnavailableError('Redis is not installed: install it, such as with `apt-get install redis-server`');
    }
    const password = decodeURIComponent(localUrl(env.REDIS_URL, 'redis')?.password ?? '');
    const flags = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--requirepass', password];
    return {
      start: `exec ${shellQuote(server, ...flags)} --dir "$WARROOM_SERVICE"`,
      // The log shows that this server is the one that answers.
      ready: `grep -qi 'ready to accept' "$WARROOM_SERVICE.log" && ${shellQuote(client, '-p', String(port), 'ping')}`,
      readOnly: [],
    };
  },
};
