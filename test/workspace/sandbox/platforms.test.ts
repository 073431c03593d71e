import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { namespaceRemedy } from '../../../src/workspace/sandbox/namespace-remedy.ts';
import { seatbelt } from '../../../src/workspace/sandbox/seatbelt.ts';

const remedyWith = (settings) => namespaceRemedy((name) => settings[name] ?? null);

test('the remedy names the setting that forbids user namespaces', () => {
  expect(remedyWith({ 'user.max_user_namespaces': '0' })).toContain('sysctl -w user.max_user_namespaces=');
  expect(remedyWith({ 'kernel.unprivileged_userns_clone': '0' })).toContain('unprivileged_userns_clone=1');
  expect(remedyWith({})).toContain('docs/sandbox.md');
  const ubuntu = remedyWith({ 'kernel.apparmor_restrict_unprivileged_userns': '1' });
  expect(ubuntu).toContain('apparmor_parser --replace');
  expect(existsSync(/sudo cp (\S+)/.exec(ubuntu)[1])).toBe(true);
});

test("Seatbelt forbids nothing in a workspace for lying under warroom's working folder", async () => {
  const cwd = process.cwd();
  const files = { writable: [`${cwd}/workspace`], hidden: [], shared: [], readOnly: [] };
  const line = (await seatbelt()).wrap({ argv: ['true'], author: 'operator', env: {}, secretEnv: {}, files }).join(' ');
  const denials = line.split('\n').filter((rule) => rule.includes('vscode'));
  expect(denials.length).toBeGreaterThan(0);
  expect(denials.filter((rule) => rule.includes(cwd))).toEqual([]);
  expect(process.cwd()).toBe(cwd);
});
