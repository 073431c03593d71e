import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { onTestFinished } from 'vitest';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

export const TOKEN = 'sesame-6c1f90e2d4b7';

const zip = (files) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)]))));

function tarball(folder, files) {
  const dir = scratch();
  writeFiles(join(dir, folder), files);
  return execFileSync('tar', ['-czf', '-', '-C', dir, folder]);
}

/** One package named `tea` for each ecosystem, by the path that its client asks for. */
function packages(origin) {
  const hash = (algorithm, bytes, encoding) => createHash(algorithm).update(bytes).digest(encoding);
  const manifest = { name: '@acme/tea', version: '1.0.0' };
  const npm = tarball('package', { 'package.json': JSON.stringify(manifest), 'index.js': 'module.exports = "green"' });
  const dist = { tarball: `${origin}/npm/tea.tgz`, integrity: `sha512-${hash('sha512', npm, 'base64')}` };
  const crate = tarball('tea-1.0.0', {
    'Cargo.toml': '[package]\nname = "tea"\nversion = "1.0.0"\n',
    'src/lib.rs': '',
  });
  const crateEntry = { name: 'tea', vers: '1.0.0', deps: [], features: {}, cksum: hash('sha256', crate, 'hex') };
  const goMod = 'module example.test/tea\n';
  return {
    '/npm/@acme/tea': JSON.stringify({
      ...manifest,
      time: { '1.0.0': '2020-01-01T00:00:00Z' },
      'dist-tags': { latest: '1.0.0' },
      versions: { '1.0.0': { ...manifest, dist } },
    }),
    '/npm/tea.tgz': npm,
    '/simple/tea/': '<!DOCTYPE html><a href="tea-1.0-py3-none-any.whl">tea-1.0-py3-none-any.whl</a>',
    '/simple/tea/tea-1.0-py3-none-any.whl': zip({
      'tea.py': 'print("green")',
      'tea-1.0.dist-info/METADATA': 'Metadata-Version: 2.1\nName: tea\nVersion: 1.0\n',
      'tea-1.0.dist-info/WHEEL': 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
      'tea-1.0.dist-info/RECORD': '',
    }),
    '/go/example.test/tea/@v/v1.0.0.info': '{"Version":"v1.0.0"}',
    '/go/example.test/tea/@v/v1.0.0.mod': goMod,
    '/go/example.test/tea/@v/v1.0.0.zip': zip({
      'example.test/tea@v1.0.0/go.mod': goMod,
      'example.test/tea@v1.0.0/tea.go': 'package tea\n',
    }),
    '/cargo/config.json': JSON.stringify({ dl: `${origin}/cargo/dl`, 'auth-required': true }),
    '/cargo/3/t/tea': JSON.stringify(crateEntry),
    '/cargo/dl/tea/1.0.0/download': crate,
    '/maven/acme/tea/1/tea-1.pom':
      '<project><modelVersion>4.0.0</modelVersion><groupId>acme</groupId><artifactId>tea</artifactId><version>1</version><packaging>pom</packaging></project>',
  };
}

function selfSigned() {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratch(), name));
  const subject = ['-subj', '/CN=registry', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', key];
  execFileSync('openssl', ['req', '-x509', ...newKey, ...subject, '-out', cert], { stdio: 'ignore' });
  return { key: readFileSync(key), cert: readFileSync(cert), certFile: cert };
}

/** A registry on loopback that answers nothing without the token, until the test ends. */
export async function startRegistry({ tls = false } = {}) {
  const certificate = tls ? selfSigned() : null;
  let routes = {};
  const answer = ({ url, headers: { authorization = '' } }, response) => {
    const given = authorization.replace(/^Basic (.*)/, (_, login) => atob(login));
    if (!given.endsWith(TOKEN)) return response.writeHead(401, { 'www-authenticate': 'Basic realm="acme"' }).end();
    const body = routes[decodeURIComponent(url)];
    response.writeHead(body ? 200 : 404, url.endsWith('/') ? { 'content-type': 'text/html' } : {}).end(body);
  };
  const server = certificate ? createTlsServer(certificate, answer) : createServer(answer);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  const origin = `${tls ? 'https' : 'http'}://${host}`;
  routes = packages(origin);
  return { host, origin, certFile: certificate?.certFile };
}
