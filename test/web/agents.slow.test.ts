import { expect, onTestFinished, test } from 'vitest';
import { Toolbox } from '../../src/agent/tools/toolbox.ts';
import { briefDoctor, briefSynthesiser, briefValidator } from '../../src/incident/investigation/briefings.ts';
import { seedIncident } from '../server/seed.ts';
import { createCart } from '../support/cart.ts';
import { startSite } from './site.ts';

const agentFile = (name, fields) => `---\nname: ${name}\ndescription: Ours.\n${fields}\n---\nLook closely.\n`;
const own = createCart({
  files: {
    '.warroom/agents/sql.md': agentFile('sql-doctor', 'role: doctor\ntools: read_file, browse, run_side_by_side'),
    '.warroom/agents/validator.md': agentFile('validator', 'role: validator\ntools: read_file, edit_file'),
    '.warroom/agents/idle.md': agentFile('idle', 'role: other'),
  },
});
const projects = { shop: { repo: own.bare }, plain: { repo: createCart().bare } };

test("the pages list a repository's own agents, each with the tools that its briefing gives it", async () => {
  const site = await startSite({ projects });
  const { store } = site.services;
  const { text } = await site.get('/agents');
  expect(text).toContain('href="/agents/sql-doctor?project=shop"');
  expect(text).toContain('From shop');
  expect((await site.get('/agents?project=plain')).text).not.toContain('sql-doctor');
  expect((await site.api('GET', '/agents?project=nope')).status).toBe(400);

  const incidentId = await seedIncident(site, { project: 'shop' });
  const { incident } = await store.incidents.get(incidentId);
  await store.incidents.reword({ ...incident, model: 'compatible/m' }, '');
  const toolbox = new Toolbox({});
  onTestFinished(() => toolbox.close());
  const context = { ...site.services, toolbox };
  const at = { incidentId, pass: 1 };
  const briefed = [
    await briefDoctor(context, { ...at, doctor: 'sql-doctor' }),
    await briefDoctor(context, { ...at, doctor: 'backend-doctor' }),
    await briefSynthesiser(context, at),
    await briefValidator(context, at),
  ];
  for (const { agentId, name } of briefed) {
    const { tools, form } = await store.agents.brief(agentId);
    const given = tools.map((tool) => tool.name).filter((tool) => tool !== form);
    expect([name, (await site.api('GET', `/agents/${name}?project=shop`)).body.tools]).toEqual([name, given]);
  }
  expect((await site.api('GET', '/agents/validator?project=shop')).body.tools).toEqual(['read_file', 'read_artifact']);
});

test('an agent is shown only the memories that it can be told of, and a lost repository costs no page', async () => {
  const site = await startSite({ projects: { ...projects, lost: { repo: `${own.bare}-lost` } } });
  await seedIncident(site, { project: 'plain', verdict: 'validated' });
  const remembered = async (name) => (await site.api('GET', `/agents/${name}`)).body.memory.map(({ text }) => text);
  expect(await remembered('backend-doctor')).toEqual(['It rounds twice.']);
  for (const name of ['sql-doctor', 'review-validator', 'idle']) expect(await remembered(name)).toEqual([]);
  expect((await site.get('/agents')).text).toContain('The agents of lost could not be read.');
});
