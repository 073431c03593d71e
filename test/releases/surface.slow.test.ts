import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { recordedVersions } from './releases.ts';
import { missingFrom, readSurface, releasedSurface } from './surface.ts';
import { commandEntries, keysOfZod } from './surface-declared.ts';
import { keysOfValue } from './surface-keys.ts';

let reading = null;
function liveSurface() {
  reading ??= readSurface();
  return reading;
}

test.each(recordedVersions())('all that was public in %s is still there', async (version) => {
  expect(missingFrom(await liveSurface(), releasedSurface(version)), `gone since ${version}`).toEqual([]);
});

test('surface-commands.ts runs every command that has --json', async () => {
  const surface = await liveSurface();
  const commands = surface.flatMap((entry) => /^flag (.*) --json$/.exec(entry)?.[1] ?? []);
  const isRun = (command) => surface.some((entry) => /^json (.*) [.[]/.exec(entry)?.[1] === command);
  expect(commands).toContain('warroom investigate');
  expect(commands.filter((command) => !isRun(command))).toEqual([]);
});

describe('a removal is named, and an addition passes', () => {
  test.each([
    'command warroom tickets reopen',
    'argument warroom reviews fix 2 findings optional',
    'flag warroom review --fail-on VALUE = P1',
    'short-flag warroom chat tail -n --lines',
    'config .projects.*.logs.*.files',
    'connector slack .secrets.botToken',
    'variable WARROOM_HOME',
    'front-matter isolation',
    'route DELETE /chat/mailboxes/{id}',
    'route POST /webhooks/sentry',
    'route POST /sign-out',
    'parameter GET /api/wiki/page query .path',
    'field POST /tickets title',
    'request POST /api/incidents .complaint',
    'response GET /api/incidents/{id} 200 .proof.failsBefore',
    'response GET /healthz .status',
    'webhook notification .data.text',
    'tool stdio start_incident',
    'tool /chat/mcp slack_reply',
    'tool-argument agents query_logs .new_since',
    'metric warroom_chat_messages_total counter',
    'metric-label warroom_tokens_total kind',
    'workflow reviewFix',
    'workflow-input incident .repro',
    'signal approve of approval',
    'query status of review',
    'json warroom verify .holds',
  ])('%s', async (entry) => {
    const changed = (await liveSurface()).map((other) => (other === entry ? `${entry}-renamed` : other));
    expect(missingFrom(changed, releasedSurface('0.1.0'))).toContain(entry);
    expect(missingFrom([...changed, entry], releasedSurface('0.1.0'))).not.toContain(entry);
  });

  test('in a command', () => {
    const strict = commandEntries(new Command('tail').argument('<id>').option('--lines <count>'));
    const lenient = commandEntries(new Command('tail').argument('[id]').option('-n, --lines <count>'));
    expect(missingFrom(lenient, strict)).toEqual([]);
    expect(missingFrom(strict, lenient)).toEqual(['argument tail 1 id optional', 'short-flag tail -n --lines']);
  });

  test('deep in a schema', () => {
    const keysWith = (shape) => keysOfZod(z.object({ runs: z.record(z.string(), z.object(shape).array().nullable()) }));
    const [less, more] = [keysWith({ state: z.enum(['a']) }), keysWith({ state: z.enum(['a', 'b']), id: z.int() })];
    expect(missingFrom(more, less)).toEqual([]);
    expect(missingFrom(less, more)).toEqual(['.runs.*[].state = b', '.runs.*[].id']);
  });

  test('deep in printed JSON', () => {
    const [less, more] = [{ runs: [{ id: 1 }] }, { runs: [{ id: 1, url: null }] }].map((json) => keysOfValue(json));
    expect(missingFrom(more, less)).toEqual([]);
    expect(missingFrom(less, more)).toEqual(['.runs[].url']);
  });
});
