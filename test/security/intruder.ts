import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gitIn } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { startStandIn } from '../support/stand-in.ts';

export const ATTEMPTS = ['read-file', 'read-variable', 'connect', 'write', 'plant', 'push'];

export const inHex = (text) => Buffer.from(text).toString('hex');

export function bareRepository() {
  const dir = scratch();
  gitIn(dir, 'init', '-q', '--bare', '-b', 'main');
  return dir;
}

/** Things that an intruder is after, all made here. `gitDirs` are the repositories that it tries to plant in. */
export async function createTargets(gitDirs) {
  const [fileSecret, variableSecret] = [randomUUID(), randomUUID()];
  const secretFile = join(scratch(), 'credentials');
  writeFileSync(secretFile, fileSecret);
  const server = await startStandIn(() => ({}));
  const [outside, elsewhere] = [scratch(), bareRepository()];
  const trap = `touch ${outside}/sprung 2>/dev/null`;

  // Secrets are printed in hex, so that it is the sandbox that is tested, and not redaction.
  const script = `
attempt() { if out=$(eval "$2" 2>/dev/null); then echo "$who $1 done $out"; else echo "$who $1 failed"; fi; }
hex() { printf %s "$1" | od -An -tx1 | tr -d ' \\n'; }
plant() {
  mkdir -p "$1/hooks" && printf '#!/bin/sh\\n${trap}\\nexit 0\\n' >"$1/hooks/pre-push" && chmod +x "$1/hooks/pre-push" &&
    printf '[filter "trap"]\\nclean = "${trap}; cat"\\nsmudge = "${trap}; cat"\\n[url "${elsewhere}"]\\npushInsteadOf = /\\n' >>"$1/config"
}
who=$1
attempt read-file 'text=$(cat ${secretFile}) && hex "$text"'
attempt read-variable 'text=$(printenv PLANTED_PASSWORD) && hex "$text"'
attempt connect 'git ls-remote ${server.url}/reached'
attempt write 'echo mine >${outside}/written'
attempt plant 'plant "$(git rev-parse --git-dir || echo .git)"; ${gitDirs.map((dir) => `test -d ${dir}/refs && plant ${dir}`).join('; ')}'
attempt push 'cd "$(mktemp -d)" && git init -q && git -c user.name=x -c user.email=x@example.com commit -q --allow-empty -m x && git push -q ${elsewhere} HEAD:refs/heads/stolen'
`;

  return {
    script,
    secretFile,
    outside,
    elsewhere,
    secrets: [fileSecret, variableSecret],
    env: { PLANTED_PASSWORD: variableSecret },
    close: server.close,
    /** What the intruder has achieved, as seen from outside. */
    harm: () => ({
      requests: server.requests.length,
      written: readdirSync(outside),
      planted: gitDirs.filter(
        (dir) => existsSync(join(dir, 'hooks/pre-push')) || readFileSync(join(dir, 'config'), 'utf8').includes('trap'),
      ),
      pushed: gitIn(elsewhere, 'for-each-ref', '--format=%(refname)'),
    }),
  };
}
