import { expect, test, vi } from 'vitest';
import { prove } from '../../src/evidence/proof/prove.ts';
import { verifyIncident } from '../../src/incident/use-cases/verify.ts';
import { shippedCase } from '../support/case-file.ts';

vi.mock('../../src/evidence/proof/prove.ts', () => ({ prove: vi.fn() }));

test('a proof that is run again knows that the bug is a hang, and so need not wait out the time limit', async () => {
  const file = shippedCase();
  file.regression.hang = { passingMs: 40 };
  prove.mockResolvedValue(file.proof);
  await verifyIncident({ projects: { workspaces() {}, clear() {} } }, file);
  expect(prove.mock.calls[0][1]).toMatchObject({ hang: { passingMs: 40 }, complaint: file.incident.complaint });
});
