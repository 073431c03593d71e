const COMMIT = 'c'.repeat(40);

/** A finished eval of one case with two models, in which all that users write is `text`. */
export async function storeEval({ evals, records }, { id, text, runId }) {
  const budget = { dollars: 25, dollarsEach: 25, tokensEach: 1000 };
  const asked = { mode: 'bugs', project: { name: 'shop' }, models: ['compatible/x', null], wanted: 1, budget };
  await evals.add({ id, openedAt: '2025-03-01T12:00:00.000Z', ...asked });
  await records.put(id, 'eval-cases', [
    { commit: COMMIT, subject: text, tests: [text], complaint: text, ticket: null },
  ]);
  await records.put(id, 'eval-candidate', { commit: 'd'.repeat(40), subject: text, reason: text });
  const result = {
    detail: text,
    runId,
    verdict: 'validated',
    culprit: null,
    inputTokens: 900,
    outputTokens: 100,
    seconds: 70,
  };
  await records.put(id, 'eval-result', { ...result, outcome: 'unresolved', costUsd: null }, '0-0');
  await records.put(id, 'eval-result', { ...result, outcome: 'resolved', costUsd: 0 }, '0-1');
  await evals.finish(id);
}
