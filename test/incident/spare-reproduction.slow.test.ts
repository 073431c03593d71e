import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { withServices } from '../../src/daemon/with-services.ts';
import { parseIncidentRequest } from '../../src/domain/request.ts';
import { loadCaseFile, repositoryOf } from '../../src/incident/case-file.ts';
import { findingForm } from '../../src/incident/forms/finding.ts';
import { ensureIncident } from '../../src/incident/intake.ts';
import { proveFix } from '../../src/incident/investigation/diagnosis.ts';
import { adoptBestFinding } from '../../src/incident/investigation/findings.ts';
import { overlay } from '../../src/workspace/git/trees.ts';
import { createCart, edit, finding, TEST, writeTest } from '../support/cart.ts';
import { scratch } from '../support/scratch.ts';

test("a doctor's test takes the place of a given reproduction that is dropped during the proof", async () => {
  const repo = createCart({ regression: false }).dir;
  const settings = await loadSettings({ PATH: process.env.PATH, HOME: scratch(), WARROOM_HOME: scratch() }, repo);
  await withServices(settings, 'file', async (services) => {
    const { store, projects } = services;
    const context = { ...services, signal: new AbortController().signal };
    const request = parseIncidentRequest({ complaint: 'The total is wrong.', repo, test: TEST, repro: 'no-such-tool' });
    const { incident } = await ensureIncident(services, { request, id: 'i', workflowId: 'i' });
    const ref = { incidentId: 'i', pass: 1 };

    const brief = { ...repositoryOf(incident), pass: 1, definition: { name: 'backend-doctor' } };
    const mirror = await projects.mirrorAt(brief);
    const tree = () => overlay(mirror, incident.base, [edit().args, writeTest.args]);
    const from = { brief, steps: [], tree, startTree: () => mirror.treeOf(incident.base) };
    expect(await findingForm.accept(context, findingForm.schema.parse(finding().args), from)).toEqual([]);
    await adoptBestFinding(context, ref);

    const add = store.events.add.bind(store.events);
    store.events.add = async (id, event) => {
      // The search drops it once the proof has read the case file.
      if (event.actor === 'proof') await store.records.put(id, 'reproduction', null, '1-unusable');
      return add(id, event);
    };
    await proveFix(context, ref);

    const { reproduction, proof } = await loadCaseFile(store, 'i');
    expect(reproduction).toMatchObject({ author: 'model', command: 'node test/quantity.js' });
    expect(proof).toMatchObject({ outcome: 'proven', reproduction });
    expect(proof.flags.filter(({ level }) => level !== 'note')).toEqual([]);
  });
});
