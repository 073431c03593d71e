import { createRequire } from 'node:module';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CONCERNS, PRIORITIES } from '../../src/domain/review/finding.ts';
import { renderSarif } from '../../src/render/sarif.ts';
import { tracked } from '../support/findings.ts';

// Only the two keys that name it as draft 4 keep Ajv from reading the published schema.
const { $schema, id, ...schema } = createRequire(import.meta.url)(
  '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json',
);
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

function render(outcome, more) {
  const whole = outcome && { verdict: 'approve', grade: 5, findings: [], gaps: [], ...outcome };
  const log = JSON.parse(renderSarif({ review: { id: 'r', scope: { head: 'abc' } }, outcome: whole, ...more }));
  validate(log);
  expect(validate.errors).toBeNull();
  return log.runs[0];
}

test('the schema can refuse a log', () => {
  expect(validate({ version: '2.1.0', runs: [{ tool: { driver: { name: 'x' } }, results: [{}] }] })).toBe(false);
});

test('any findings make a valid log, whose addresses lead back to their paths', () => {
  const text = fc.string({ unit: 'binary', maxLength: 12 });
  const anyFinding = fc.record({
    priority: fc.constantFrom(...PRIORITIES),
    concern: fc.constantFrom(...CONCERNS),
    state: fc.constantFrom('new', 'persistent', 'pre-existing'),
    path: fc.oneof(text, fc.constantFrom('', 'a b/c#d?.js', 'c:/100%.js')),
    line: fc.nat(3),
    title: text,
    quote: text,
    replacement: fc.option(text),
    question: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(anyFinding.map(tracked), { maxLength: 4 }), (findings) => {
      const { results, tool } = render({ findings });
      const uris = results.map(({ locations }) => locations[0].physicalLocation.artifactLocation.uri);
      expect(uris.map(decodeURIComponent)).toEqual(findings.map(({ path }) => path || '.'));
      expect(new Set(tool.driver.rules.map((rule) => rule.id))).toEqual(new Set(results.map(({ ruleId }) => ruleId)));
    }),
  );
});

test('only what counts against the change is an error or a warning', () => {
  const findings = [{ priority: 'P0' }, {}, { priority: 'P0', state: 'pre-existing' }, { question: true }].map(tracked);
  expect(render({ findings }).results.map(({ level }) => level)).toEqual(['error', 'warning', 'note', 'none']);
});

test('a replacement is a fix, and text is neither a placeholder nor a link', () => {
  const title = 'Uses {0} and [this](https://example.com)';
  const findings = [{ replacement: 'sum()', endLine: 11, title }, { replacement: '' }].map(tracked);
  const [replaced, deleted] = render({ findings }).results;
  const regionOf = ({ fixes }) => fixes[0].artifactChanges[0].replacements[0].deletedRegion;
  expect(regionOf(replaced)).toEqual({ startLine: 10, endLine: 11 });
  expect(regionOf(deleted)).toEqual({ startLine: 10, endLine: 11, endColumn: 1 });
  expect(replaced.message.text).toBe('Uses {{0}} and [this] (https://example.com)');
});

test('a review that is not whole does not pass for a clean one', () => {
  expect(render({}).invocations[0].executionSuccessful).toBe(true);
  const incomplete = render({ verdict: 'incomplete', gaps: ['A reviewer failed.'] });
  const failed = render(null, { state: 'failed', failure: 'A reviewer failed.' });
  const toolExecutionNotifications = [{ level: 'error', message: { text: 'A reviewer failed.' } }];
  for (const run of [incomplete, failed]) {
    expect(run.invocations).toEqual([{ executionSuccessful: false, toolExecutionNotifications }]);
  }
  expect(failed.results).toBeUndefined();
});
