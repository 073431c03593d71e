import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse-config.ts';
import { UsageError } from '../../../src/domain/errors.ts';
import { backlogObstacle, discern } from '../../../src/domain/sweep/backlog.ts';
import { inQueueOrder, queueObstacle } from '../../../src/domain/sweep/queue.ts';
import { parseSweepRequest } from '../../../src/domain/sweep/request.ts';
import { TICKET_KINDS, TICKET_PRIORITIES } from '../../../src/domain/ticket.ts';
import { isEditorLeftover, oldestFirst, slugOfFile } from '../../../src/intake/sweep/inbox-rules.ts';

const agent = (name) => ({ name, kind: 'agent' });
const person = (name) => ({ name, kind: 'person' });
const day = fc.date({ min: new Date('2001-01-01'), max: new Date('2040-01-01'), noInvalidDate: true });
const candidate = fc.record({
  project: fc.constantFrom('shop', 'blog'),
  attempts: fc.nat(2),
  running: fc.boolean(),
  unchanged: fc.boolean(),
  ticket: fc.record({
    id: fc.nat().map(String),
    kind: fc.constantFrom(...TICKET_KINDS),
    priority: fc.constantFrom(...TICKET_PRIORITIES),
    status: fc.constantFrom('open', 'in_progress', 'in_review', 'blocked', 'solved', 'done', 'cancelled'),
    createdAt: day.map((date) => date.toISOString()),
  }),
});
const candidates = fc.uniqueArray(candidate, { selector: ({ ticket }) => ticket.id, maxLength: 12 });

describe('the labelled queue', () => {
  test('holds exactly the bugs and issues that are neither settled nor running', () => {
    fc.assert(
      fc.property(candidate, (one) => {
        const wanted = /^(bug|issue) (open|in_progress|in_review)$/.test(`${one.ticket.kind} ${one.ticket.status}`);
        expect(queueObstacle(one) === null).toBe(wanted && !one.running);
      }),
    );
  });

  test('within a project goes by priority, then fewest attempts, then oldest, however the tracker lists them', () => {
    const key = ({ ticket, attempts }) =>
      `${TICKET_PRIORITIES.indexOf(ticket.priority)} ${attempts} ${ticket.createdAt}`;
    fc.assert(
      fc.property(candidates, day, (all, served) => {
        const turns = new Map([['shop', served.toISOString()]]);
        const ordered = inQueueOrder(all, turns);
        const keys = ordered.filter(({ project }) => project === 'shop').map(key);
        expect(keys).toEqual(keys.toSorted());
        expect(inQueueOrder(all.toReversed(), turns)).toEqual(ordered);
      }),
    );
  });

  test('puts the project that has waited longer first, except for urgent tickets', () => {
    const key = ({ ticket, project }) => `${ticket.priority === 'urgent' ? 0 : 1} ${project === 'shop' ? 0 : 1}`;
    const turns = new Map(Object.entries({ shop: '2026-01-01T00:00:00Z', blog: '2026-01-02T00:00:00Z' }));
    fc.assert(
      fc.property(candidates, (all) => {
        expect(inQueueOrder(all, turns).map(key)).toEqual(all.map(key).toSorted());
      }),
    );
  });
});

describe('the backlog', () => {
  const plain = { kind: 'bug', status: 'open', labels: [], assignees: [], creator: person('reporter') };

  test.each([
    [{}, null],
    [{ assignees: [person('engineer'), agent('warroom')] }, null],
    [{ creator: agent('warroom-review') }, null],
    [{ creator: agent('sentry') }, null],
    [{ creator: person('the-doctor') }, null],
    [{ assignees: [agent('other-bot')] }, 'Another agent, other-bot, is assigned.'],
    [{ creator: agent('backend-doctor') }, 'An incident agent, backend-doctor, filed it.'],
    [{ creator: agent('Warroom[bot]') }, 'An incident agent, Warroom[bot], filed it.'],
    [{ labels: ['Needs-Warroom'] }, 'It is in the labelled queue.'],
  ])('%j: %s', (change, obstacle) => {
    expect(backlogObstacle({ ticket: { ...plain, ...change }, running: false, unchanged: false })).toBe(obstacle);
  });

  test('only an open bug that is neither running nor already attempted is judged', () => {
    fc.assert(
      fc.property(candidate, ({ ticket, running, unchanged }) => {
        const judged = backlogObstacle({ ticket: { ...plain, ...ticket }, running, unchanged }) === null;
        expect(judged).toBe(ticket.kind === 'bug' && ticket.status === 'open' && !running && !unchanged);
      }),
      { numRuns: 1000 },
    );
  });

  test('the model decides, doubt counts against, and without a model only evidence counts', () => {
    const opinion = fc.option(
      fc.record({ fit: fc.constantFrom('suits', 'unsuitable', 'unsure'), reason: fc.string() }),
    );
    fc.assert(
      fc.property(opinion, fc.boolean(), fc.boolean(), (said, reproduction, stackTrace) => {
        const expected = said ? said.fit === 'suits' : reproduction || stackTrace;
        expect(discern(said, { reproduction, stackTrace }).suits).toBe(expected);
      }),
    );
  });
});

describe('inbox names', () => {
  test('the slug is the name without a leading date', () => {
    const gap = fc.constantFrom('-', '_', '.', '');
    fc.assert(
      fc.property(day, gap, fc.stringMatching(/^[a-z][a-z0-9 -]{0,20}$/), (date, between, slug) => {
        const lead = date.toISOString().slice(0, 10).replaceAll('-', between);
        expect([`${lead}-${slug}.md`, `${lead} ${slug}.MD`, `${slug}.md`].map(slugOfFile)).toEqual([slug, slug, slug]);
      }),
    );
    expect(['500-on-login.md', '12345678-order.md'].map(slugOfFile)).toEqual(['500-on-login', '12345678-order']);
  });

  test("a name's date counts for more than the time of the last change", () => {
    const entry = fc.tuple(fc.integer({ min: 0, max: 9000 }), fc.boolean(), fc.nat());
    fc.assert(
      fc.property(fc.uniqueArray(entry, { selector: ([days]) => days }), (drawn) => {
        const entries = drawn.map(([days, dated, noise]) => {
          const date = new Date(Date.UTC(2010, 0, days));
          const name = dated ? `${date.toISOString().slice(0, 10)}-a.md` : `a${noise}.md`;
          return { days, name, modifiedMs: dated ? noise : date.getTime() };
        });
        expect(oldestFirst(entries)).toEqual(entries.toSorted((one, other) => one.days - other.days));
      }),
    );
  });

  test("hidden files and editors' leavings are litter", () => {
    const litter = ['.a.md', '.a.md.swp', 'a.md~', '#a.md#', '~$a.md', 'a.md.tmp', 'Thumbs.db'];
    expect([...litter, 'a.md', '#12 fails.md', 'tmp.md'].filter(isEditorLeftover)).toEqual(litter);
  });
});

describe('bad input', () => {
  test('any value is either a request or a UsageError', () => {
    expect([undefined, null, {}].map(parseSweepRequest)).toEqual([{}, {}, {}]);
    expect(() => parseSweepRequest({ units: 0 })).toThrow(
      'The value of units is not valid: give a whole number from 1 to 50.',
    );
    const wrong = fc.jsonValue().filter((value) => !['null', '{}'].includes(JSON.stringify(value)));
    fc.assert(fc.property(wrong, (value) => void expect(() => parseSweepRequest(value)).toThrow(UsageError)));
  });

  test.each([
    ['cron: every day', 'write five fields'],
    ['cron: 0 0 6 * * *', 'write five fields'],
    ['cron: 0 24 * * *', 'the hour is "24"; use 0 to 23'],
    ['cron: 0 6 L * *', 'the day of the month is "L"'],
    ['cron: 0 6 * * fri-mon', 'the day of the week is "fri-mon"'],
    ['timeZone: Mars/Olympus', 'such as Europe/Berlin'],
    ['timeZone: PST', 'such as Europe/Berlin'],
    ['timeZone: "+02:00"', 'such as Europe/Berlin'],
  ])('the config refuses %s', (line, remedy) => {
    expect(() => parseConfig(`sweep:\n  ${line}\n`, 'warroom.yaml')).toThrow(remedy);
  });
});
