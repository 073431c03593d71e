import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { cartSource, createCart, REPRO, RIGHT, TEST } from '../support/cart.ts';
import { gitIn } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWarroom } from '../support/warroom.ts';

const warroom = createWarroom();
const daemon = await warroom.serve();
afterAll(() => daemon.stop());

const investigate = (cart, ...args) => warroom.json('investigate', ...args, '--repo', cart.dir, '--test', TEST);

describe.concurrent('with no model', () => {
  test('a regression ends in a branch and a document, and the checkout is left alone', async () => {
    const cart = createCart();
    const before = cart.git('for-each-ref');
    const { code, stdout } = await warroom.run('investigate', '数量が無視される', '--repo', cart.dir, '--repro', REPRO);
    expect({ code, lines: stdout.trimEnd().split('\n').length }).toEqual({ code: 0, lines: 8 });
    expect([cart.git('for-each-ref'), cart.git('status', '--porcelain')]).toEqual([before, '']);

    const incident = await warroom.json('incidents', 'show', /^Incident +(\w+)/.exec(stdout)[1]);
    expect(incident).toMatchObject({
      verdict: 'validated',
      slug: '数量が無視される',
      culprit: cart.culprit,
      suspects: expect.arrayContaining(['cart.js']),
    });
    cart.git(...incident.ship.fetchCommand.split(' ').slice(1));
    expect(`${cart.git('show', `${incident.ship.branch}:cart.js`)}\n`).toBe(cartSource(RIGHT));

    const clone = scratch();
    gitIn(clone, 'clone', '-q', cart.dir, '.');
    writeFileSync(join(clone, '.git/fix.diff'), incident.fix.diff);
    gitIn(clone, 'apply', '--index', '.git/fix.diff');
    expect(gitIn(clone, 'write-tree')).toBe(incident.fix.tree);

    const document = readFileSync(incident.document, 'utf8');
    expect(document).toContain('the proof alone decided');
    expect(document.match(/^## .*/gm).map((heading) => heading.slice(3))).toEqual([
      ...['Symptom', 'Reproduction', 'Root cause', 'Production impact', 'Proposed fix', 'Proof', 'Verify plan'],
      ...['Validator verdict', 'Open questions', 'Timeline', 'Findings', 'PR shipped'],
    ]);
    expect(await warroom.json('verify', incident.id)).toMatchObject({ holds: true, tree: incident.fix.tree });
  });

  test('a script that is not committed yet is frozen, and is part of the fix', async () => {
    const cart = createCart({ files: { 'idle.js': '\n', 'rates.js': '\n' } });
    writeFileSync(join(cart.dir, 'repro.sh'), `#!/bin/sh\ncat r*s.js\n${REPRO}\n`, { mode: 0o755 });
    const incident = await investigate(cart, 'Too cheap', '--repro', './repro.sh', '--setup', '', '--no-ship');
    expect(incident).toMatchObject({ verdict: 'validated', culprit: cart.culprit });
    expect(incident.fix.diff).toContain('b/repro.sh\nnew file mode 100755');
    // Only the run tells that it reads this file.
    expect(incident.suspects.filter((path) => /^(idle|rates)/.test(path))[0]).toBe('rates.js');
  });

  test('a revert that breaks tests is conditional and names them', async () => {
    const cart = createCart();
    const pin =
      "console.log(require('../cart.js').total([{ price: 5, quantity: 2 }]) === 5 ? 'ok' : 'not ok', '1 - counts lines')";
    cart.commit('Pin the new total', { 'test/cart.js': `console.log('TAP version 13\\n1..1');\n${pin}` });
    const incident = await investigate(cart, 'The total is too low', '--repro', REPRO);
    expect(incident).toMatchObject({
      verdict: 'conditional',
      proof: { newFailures: ['counts lines'] },
      ship: { outcome: 'skipped' },
    });
    expect(incident.condition).toContain('counts lines');
    expect((await warroom.run('verify', incident.id)).code).toBe(1);
  });

  test("a ticket's own reproduction is run, from a file saved as UTF-16", async () => {
    const cart = createCart();
    const file = join(scratch(), 'ticket.md');
    const ticket = `\uFEFF---\nticket: SHOP-9\n---\n# Café orders cost too little\n\n\`\`\`repro\n${REPRO}\n\`\`\`\n`;
    writeFileSync(file, Buffer.from(ticket.replaceAll('\n', '\r\n'), 'utf16le'));
    const incident = await investigate(cart, '--file', file, '--no-ship');
    expect(incident).toMatchObject({ slug: 'cafe-orders-cost-too-little', ticket: 'SHOP-9', culprit: cart.culprit });
  });

  test('a bug that never worked gets no culprit', async () => {
    const incident = await investigate(
      createCart({ regression: false }),
      'Three cost as much as one',
      '--repro',
      REPRO,
    );
    expect(incident).toMatchObject({ status: 'open', verdict: 'inconclusive', culprit: null, fix: null });
    expect(incident.regression.outcome).toBe('never-worked');
  });

  test('a complaint that comes twice gets two documents, and the second recalls the first', async () => {
    const cart = createCart();
    const first = await investigate(cart, 'The sum in the cart looks odd, order 17');
    const second = await investigate(cart, 'The sum in the cart looks odd, order 17');
    expect([first.severity, second.severity, second.slug]).toEqual(['p2', 'p1', `${first.slug}-2`]);
    expect(readFileSync(first.document, 'utf8')).toContain(first.id);
    expect(readFileSync(second.document, 'utf8')).toContain(`${first.slug}.md`);
    expect((await warroom.json('incidents', 'list')).map(({ id }) => id)).toEqual(
      expect.arrayContaining([first.id, second.id]),
    );
  });

  test('locate ranks files and says why', async () => {
    const { files } = await warroom.json(
      'locate',
      'TypeError\n    at total (/app/cart.js:3:5)',
      '--repo',
      createCart().dir,
    );
    expect(files[0]).toMatchObject({
      path: 'cart.js',
      score: expect.any(Number),
      why: expect.arrayContaining([expect.stringMatching(/trace/)]),
    });
  });

  test("the daemon's refusal of a request reaches the user as bad usage", async () => {
    const { code, stderr } = await warroom.run('investigate', 'Broken', '--repo', createCart().dir, '--rev', 'nowhere');
    expect({ code, stderr }).toEqual({
      code: 2,
      stderr: expect.stringMatching(/^.*no revision "nowhere".*\n$/),
    });
  });
});
