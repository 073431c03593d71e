import { Hono } from 'hono';
import type { AgentRole } from '../../../domain/agent.ts';
import { costText } from '../../../domain/cost.ts';
import { plural } from '../../../domain/text.ts';
import type { Backend } from '../../../server/backend.ts';
import { agentQuerySchema, listAgents, showAgent } from '../../../server/queries/agents.ts';
import type { AgentProfile } from '../../../server/schemas/agent.ts';
import { Badge, toneOf } from '../../components/badge.tsx';
import { PageHeading } from '../../components/blocks.tsx';
import { Icon } from '../../components/icon.tsx';
import { ProjectFilter } from '../../components/search.tsx';
import { queryFields, validated } from '../../forms.ts';
import { agentPath, withQuery } from '../../paths.ts';
import { page } from '../../respond.tsx';
import { Sentence } from '../../text/markdown.tsx';
import { AgentPage } from './agent.tsx';

const GROUPS: [string, AgentRole[]][] = [
  ['Doctors', ['doctor']],
  ['Reviewers', ['reviewer']],
  ['Coordination and judgement', ['coordinator', 'validator', 'other']],
];

function AgentTile({ agent, project }: { agent: AgentProfile; project?: string }) {
  const { name, mandate, totals, runs, tools, projects } = agent;
  const states = runs.toReversed().map(({ outcome }) => outcome?.kind ?? 'running');
  const count = totals.passed + totals.failed;
  return (
    <article class="card card-body agent">
      <h3>
        <a class="row-title" href={withQuery(agentPath(name), { project: project ?? projects[0] })}>
          {name}
        </a>
        {states.length > 0 && (
          <span class="streak" role="img" aria-label={`Latest runs: ${states.join(', ')}`}>
            {states.map((state) => (
              <span class={toneOf(state)}>
                <Icon name={toneOf(state)} />
              </span>
            ))}
          </span>
        )}
      </h3>
      <p class="muted">
        <Sentence text={mandate} />
      </p>
      <p class="meta">
        <span>
          {count > 0
            ? `${totals.passed} of ${plural(count, 'run')} passed`
            : states.length > 0
              ? 'On its first run'
              : 'No runs yet'}
        </span>
        {count > 0 && <span>{costText(totals)}</span>}
        <span>{plural(tools.length, 'tool')}</span>
        {projects.length > 0 && <Badge>From {projects.join(', ')}</Badge>}
      </p>
    </article>
  );
}

interface Props {
  agents: AgentProfile[];
  problems: string[];
  projects: string[];
  query: { project?: string };
}

export function Roster({ agents, problems, projects, query }: Props) {
  return (
    <>
      <PageHeading title="Agents">They advise, and code decides: none can push, post or change a ticket.</PageHeading>
      {(projects.length > 1 || query.project) && (
        <div class="actions">
          <ProjectFilter path="/agents" query={query} projects={projects} />
        </div>
      )}
      {problems.map((problem) => (
        <p class="callout warn">
          <Sentence text={problem} />
        </p>
      ))}
      {GROUPS.map(([title, roles]) => {
        const members = agents.filter(({ role }) => roles.includes(role));
        return (
          members.length > 0 && (
            <section class="stack" aria-label={title}>
              <h2>{title}</h2>
              <div class="tiles">
                {members.map((agent) => (
                  <AgentTile agent={agent} project={query.project} />
                ))}
              </div>
            </section>
          )
        );
      })}
    </>
  );
}

export function agentRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/', async (c) => {
      const query = validated(agentQuerySchema, queryFields(c));
      const projects = Object.keys(backend.services.settings.config.projects);
      const body = <Roster {...(await listAgents(backend, query))} projects={projects} query={query} />;
      return page(c, { title: 'Agents', section: 'agents' }, body);
    })
    .get('/:name', async (c) => {
      const agent = await showAgent(backend, c.req.param('name'), validated(agentQuerySchema, queryFields(c)));
      return page(c, { title: agent.name, section: 'agents', live: 'idle' }, <AgentPage agent={agent} />);
    });
}
