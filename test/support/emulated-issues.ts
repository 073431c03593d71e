import { startEmulator } from './stand-in.ts';

/** `emulate`'s GitHub with the repository acme/shop. `call(method, path, body)` asks it about that repository. */
export async function startEmulatedIssues() {
  const token = 'ghp_emulatedToken';
  const emulator = await startEmulator('github', {
    tokens: { [token]: { login: 'acme', scopes: ['repo'] } },
    github: { users: [{ login: 'acme' }], repos: [{ owner: 'acme', name: 'shop', auto_init: true }] },
  });
  async function call(method, path, body) {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const response = await fetch(`${emulator.url}/repos/acme/shop${path}`, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${await response.text()}`);
    return response.json();
  }
  return { call, close: emulator.close, env: { GITHUB_API_URL: emulator.url, GITHUB_TOKEN: token } };
}
