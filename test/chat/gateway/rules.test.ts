import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseCommand } from '../../../src/chat/commands/parse-command.ts';
import { checkUrl, isPublic, mayReach } from '../../../src/chat/gateway/addresses.ts';
import { openVault, Vault } from '../../../src/chat/gateway/vault.ts';
import { waitAfter } from '../../../src/domain/chat/delivery.ts';
import {
  changeTemplates,
  renderTemplate,
  TEMPLATE_VARIABLES,
  templateChangesSchema,
} from '../../../src/domain/chat/templates.ts';
import { reproductionIn } from '../../../src/evidence/ticket-reproduction.ts';
import { scratch } from '../../support/scratch.ts';

const anyText = fc.string({ unit: 'binary' });

describe('commands', () => {
  const ID = '3f9a2c1b';
  const alone = { projects: ['shop', 'ledger'], repliesTo: null };
  const inThread = { ...alone, repliesTo: ID };
  const word = fc.constantFrom(
    'approve',
    'reject',
    'review',
    'status',
    'note',
    'bug',
    'help',
    'shop:',
    ID,
    '#7',
    '--fix',
    '..',
    '/',
    ':',
    '?',
    ' ',
    '\n',
  );
  const message = fc
    .array(fc.oneof({ arbitrary: word, weight: 5 }, anyText), { maxLength: 5 })
    .chain((words) => fc.constantFrom(words.join(' '), words.join('')));

  test.each([
    ['investigate Checkout fails', alone, { verb: 'investigate', project: null, complaint: 'Checkout fails' }],
    [
      '/bug@warroom_bot ledger: it\nsums wrong',
      alone,
      { verb: 'investigate', project: 'ledger', complaint: 'it\nsums wrong' },
    ],
    ['Incident: TypeError: x', alone, { verb: 'investigate', project: null, complaint: 'TypeError: x' }],
    ['investigate', alone, { verb: 'help' }],
    ['review shop: 12', alone, { verb: 'review', project: 'shop', target: '#12' }],
    ['review main..feature/x', alone, { verb: 'review', target: 'main..feature/x' }],
    ['review ../../secrets', alone, { verb: 'help' }],
    ['status?', alone, { verb: 'status', incident: null }],
    ['status 0123456789', alone, { verb: 'status', incident: '0123456789' }],
    ['approve 0123456789ab', alone, { verb: 'approve', incident: '0123456789ab' }],
    ['approve `aaaaaaaa` fine', inThread, { verb: 'approve', incident: 'aaaaaaaa', reason: 'fine' }],
    ['review `feature/x`', alone, { verb: 'review', target: 'feature/x' }],
    ['status', inThread, { verb: 'status', incident: ID }],
    [
      'reject 2026-03-04-total wrong file',
      alone,
      { verb: 'reject', incident: '2026-03-04-total', reason: 'wrong file' },
    ],
    ['approve', alone, { verb: 'help' }],
    ['Approve!', inThread, { verb: 'approve', incident: ID, reason: '' }],
    ['approve: looks right', inThread, { verb: 'approve', incident: ID, reason: 'looks right' }],
    ['approve?', inThread, { verb: 'note', text: 'approve?' }],
    ['approve after QA', inThread, { verb: 'note' }],
    ['approved by nobody', inThread, { verb: 'note' }],
    [`approve ${ID}?`, inThread, { verb: 'note' }],
    ['investigate the cache too', inThread, { verb: 'note', incident: ID }],
  ])('%j', (text, context, expected) => {
    expect(parseCommand(text, context)).toMatchObject(expected);
  });

  test.each([
    ['bug It fails\n```repro\nnode a.js\n```', 'node a.js'],
    ['bug It fails\n```repro\nnode a.js```', 'node a.js'],
    ['bug It fails: ```repro\nnode a.js``` since Friday', 'node a.js'],
    ['bug ```npm start``` prints ```Error\nat x``` ```repro\nnode a.js```', 'node a.js'],
    ['bug It fails\n````repro\ngrep "```" a.md\n````', 'grep "```" a.md'],
  ])('%j has a reproduction', (text, command) => {
    expect(reproductionIn(parseCommand(text, alone).complaint)).toMatchObject({ command });
  });

  test('only a message that opens with the word approves, and only the incident that it names or answers', () => {
    fc.assert(
      fc.property(message, fc.constantFrom(null, 'aaaaaaaa'), (text, repliesTo) => {
        const command = parseCommand(text, { ...alone, repliesTo });
        if (command.verb === 'approve') expect(text.trim()).toMatch(/^[/!]?approve\b/i);
        if (command.incident && command.incident !== repliesTo) expect(text).toContain(command.incident);
      }),
      { numRuns: 1000 },
    );
  });

  test('a reply never starts anything, and one that is no command is kept whole', () => {
    fc.assert(
      fc.property(message, (text) => {
        expect(['investigate', 'review']).not.toContain(parseCommand(text, inThread).verb);
        expect(parseCommand(`I think ${text}`, inThread)).toEqual({
          verb: 'note',
          incident: ID,
          text: `I think ${text}`.trim(),
        });
      }),
      { numRuns: 300 },
    );
  });

  test("a review's target is never an option, a URL or a way out of the repository", () => {
    const target = fc.array(fc.constantFrom('a', '-', '/', '..', ':', ' ', '#', '1', '~'), { maxLength: 6 });
    fc.assert(
      fc.property(target, (pieces) => {
        expect(parseCommand(`review ${pieces.join('')}`, alone).target ?? '').not.toMatch(/^[-/.~]|[\s:]|\/\.\./);
      }),
      { numRuns: 1000 },
    );
  });
});

describe('templates', () => {
  const variable = fc.constantFrom(...TEMPLATE_VARIABLES);
  const hostile = fc
    .array(
      fc.oneof(
        anyText,
        variable.map((name) => `{{${name}}}`),
        fc.constantFrom('$&', '$1', '{{', '}}'),
      ),
    )
    .map((pieces) => pieces.join(''));
  const values = fc.record(Object.fromEntries(TEMPLATE_VARIABLES.map((name) => [name, hostile])));

  test('values are put in as they are, and never expanded', () => {
    const piece = fc.tuple(fc.stringMatching(/^[^{}]{0,8}$/), variable);
    fc.assert(
      fc.property(fc.array(piece), values, (pieces, given) => {
        const template = pieces.map(([text, name]) => `${text}{{ ${name} }}`).join('');
        expect(renderTemplate(template, given)).toBe(pieces.map(([text, name]) => text + given[name]).join(''));
      }),
    );
  });

  test('an unknown variable is refused with the choices', () => {
    for (const name of ['body', 'constructor', '__proto__', 'message.text', '#if thread']) {
      const { error } = templateChangesSchema.safeParse({ notification: `{{${name}}}` });
      expect(error.issues[0].message).toMatch(`there is no {{${name}}}; choose from chat, `);
    }
  });

  test('a change keeps what it does not name, and null restores the default', () => {
    expect(changeTemplates({ notification: 'a', ephemeral: 'b' }, { ephemeral: null, focal_message: 'c' })).toEqual({
      notification: 'a',
      focal_message: 'c',
    });
  });
});

// These are pure functions: nothing here opens a socket.
describe('addresses', () => {
  const dotted = (number) => [24, 16, 8, 0].map((shift) => Math.floor(number / 2 ** shift) % 256).join('.');
  const RANGES = [
    '0.0.0.0/8',
    '10.0.0.0/8',
    '100.64.0.0/10',
    '127.0.0.0/8',
    '169.254.0.0/16',
    '172.16.0.0/12',
    '192.168.0.0/16',
    '198.18.0.0/15',
    '224.0.0.0/3',
  ];
  const inRange = fc.tuple(fc.constantFrom(...RANGES), fc.nat()).map(([range, offset]) => {
    const [base, bits] = range.split('/');
    const number = base.split('.').reduce((sum, part) => sum * 256 + Number(part), 0) + (offset % 2 ** (32 - bits));
    return { range, number, address: dotted(number) };
  });

  test('a private address is refused however a URL spells it', () => {
    fc.assert(
      fc.property(inRange, ({ number, address }) => {
        const octal = address.replace(/\d+/g, (part) => `0${Number(part).toString(8)}`);
        const groups = [Math.floor(number / 65536), number % 65536].map((group) => group.toString(16)).join(':');
        const inSix = [`::ffff:${address}`, `::${groups}`, `64:ff9b::${groups}`, `2002:${groups}::1`].map(
          (host) => `[${host}]`,
        );
        for (const host of [address, `${address}.`, number, `0x${number.toString(16)}`, octal, ...inSix]) {
          expect(() => checkUrl(`http://${host}/`, [])).toThrow('is a private address');
        }
      }),
    );
  });

  test('the operator opens exactly the names, addresses and ranges that are listed', () => {
    fc.assert(
      fc.property(inRange, ({ range, address }) => {
        for (const entry of [range, address, 'Agent.Internal'])
          expect(mayReach('agent.internal', address, [entry])).toBe(true);
        expect(mayReach('agent.internal', `::ffff:${address}`, [range])).toBe(true);
        const others = [...RANGES.filter((other) => other !== range), 'internal', 'my-agent.internal', 'fc00::/7'];
        expect(mayReach('agent.internal', address, others)).toBe(false);
      }),
    );
  });

  test('only global unicast is public', () => {
    expect(['11.0.0.1', '172.32.0.1', '::ffff:11.0.0.1', '2a00::1'].filter(isPublic)).toHaveLength(4);
    expect(['::', '::1', 'fe80::1', 'fd00::1', 'fec0::1', 'ff02::1', '2001:db8::1'].filter(isPublic)).toEqual([]);
  });
});

test('waits grow to five minutes, obey Retry-After, and end at the limit or a 410', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 998 }), fc.nat(300_000), (failures, retryAfterMs) => {
      const [wait, next] = [failures, failures + 1].map((count) => waitAfter({ retryAfterMs }, count, 1000));
      expect([retryAfterMs <= wait, wait <= next, next <= 300_000]).toEqual([true, true, true]);
      expect([waitAfter({}, failures, failures), waitAfter({ status: 410 }, failures, 1000)]).toEqual([null, null]);
    }),
  );
});

describe('the vault', () => {
  test('a secret opens only unchanged, under its key and for its owner', () => {
    const [vault, other] = [new Vault(randomBytes(32)), new Vault(randomBytes(32))];
    fc.assert(
      fc.property(anyText, fc.nat(), (secret, at) => {
        const sealed = vault.seal('a', secret);
        const bent = Buffer.from(sealed, 'base64');
        bent[at % bent.length] ^= 1;
        expect(vault.open('a', sealed)).toBe(secret);
        expect(vault.seal('a', secret)).not.toBe(sealed);
        for (const open of [
          () => vault.open('b', sealed),
          () => other.open('a', sealed),
          () => vault.open('a', bent.toString('base64')),
        ]) {
          expect(open).toThrow('restore WARROOM_MASTER_KEY');
        }
      }),
    );
  });

  test('two first uses at once agree on one key, and a short key is refused', async () => {
    const home = scratch();
    const [first, second] = await Promise.all([openVault({ env: {}, home }), openVault({ env: {}, home })]);
    expect(second.open('a', first.seal('a', 'secret'))).toBe('secret');
    await expect(openVault({ env: { WARROOM_MASTER_KEY: 'short' }, home })).rejects.toThrow('openssl rand');
  });
});
