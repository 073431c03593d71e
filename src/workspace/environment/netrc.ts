import { join } from 'node:path';
import { readIfPresent } from '../../text/settings-file.ts';
import type { SignIn, SignInContext } from '../ecosystems/ecosystem.ts';

export interface Login {
  machine: string;
  login: string;
  password: string;
}

/** The entries of a .netrc that name a machine. */
export function parseNetrc(text: string): Login[] {
  const plain = text.replace(/\r/g, '').replace(/^\s*#.*$|^\s*macdef\s[\s\S]*?(?:\n\n|$(?![\s\S]))/gm, '');
  const words = (plain.match(/"(?:[^"\\]|\\.)*"(?!\S)|\S+/g) ?? []).map((word) =>
    /^".*"$/.test(word) ? word.slice(1, -1).replace(/\\(.)/g, '$1') : word,
  );
  const logins: Login[] = [];
  for (let key = words.shift(); key !== undefined; key = words.shift()) {
    if (key === 'default') break;
    const value = words.shift() ?? '';
    const last = logins.at(-1);
    if (key === 'machine') logins.push({ machine: value, login: '', password: '' });
    else if (last && (key === 'login' || key === 'password')) last[key] = value;
  }
  return logins.filter(({ password }) => password);
}

/** The operator's .netrc, with only the hosts that set-up may sign in to. git reads no other, so it gets a file of its own. */
export function netrcSignIn(context: SignInContext): SignIn {
  const { env, home, folder } = context;
  const logins = parseNetrc(readIfPresent(env.NETRC ?? join(home, '.netrc'))).filter(({ machine, password }) =>
    context.admit({ url: machine }, password),
  );
  if (logins.length === 0) return { variables: {} };
  const word = (text: string): string => (/^$|\s/.test(text) ? JSON.stringify(text) : text);
  const lines = (line: (one: Login) => string): string => logins.map((one) => `${line(one)}\n`).join('');
  return {
    variables: { NETRC: join(folder, 'netrc'), GIT_CONFIG_GLOBAL: join(folder, 'gitconfig') },
    files: {
      netrc: lines(
        ({ machine, login, password }) => `machine ${machine} login ${word(login)} password ${word(password)}`,
      ),
      gitconfig: `[credential]\nhelper = store --file=${join(folder, 'git-credentials')}\n`,
      'git-credentials': lines(
        ({ machine, login, password }) =>
          `https://${encodeURIComponent(login)}:${encodeURIComponent(password)}@${machine}`,
      ),
    },
  };
}
