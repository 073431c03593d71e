import fc from 'fast-check';
import { expect, test } from 'vitest';
import { costText, estimateText, totalCost } from '../../src/domain/cost.ts';

test.each([
  [0.17, 0, '$0.17', 'about $0.17'],
  [0, 0, '$0.00', 'about $0.00'],
  [0.17, 900, 'at least $0.17', 'at least $0.17'],
  [0, 900, 'cost unknown', ''],
])('%d dollars and %i unpriced tokens read as "%s"', (costUsd, unpricedTokens, short, inSentence) => {
  const cost = { costUsd, unpricedTokens };
  expect([costText(cost), estimateText(cost)]).toEqual([short, inSentence]);
});

test('a total reads as a plain sum only if every part has a price', () => {
  const cost = fc.record({ costUsd: fc.nat(3), unpricedTokens: fc.nat(1) });
  fc.assert(
    fc.property(fc.array(cost, { maxLength: 4 }), (costs) => {
      expect(costText(totalCost(costs)).startsWith('$')).toBe(costs.every(({ unpricedTokens }) => !unpricedTokens));
    }),
  );
});
