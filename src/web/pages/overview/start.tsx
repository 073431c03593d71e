import type { RunKind } from '../../../services/runs.ts';
import { Card } from '../../components/blocks.tsx';
import { Field, Form, ProjectField, Submit } from '../../components/form.tsx';
import { Filter } from '../../components/lists.tsx';
import { Code } from '../../text/code.tsx';

export function Start({ projects, kind }: { projects: string[]; kind: RunKind }) {
  const query = { start: kind === 'review' ? kind : undefined };
  const choice = <Filter path="/" query={query} name="start" options={{ '': 'Incident', review: 'Review' }} />;
  return (
    <Card id="start" title="Start" aside={choice}>
      {kind === 'incident' ? (
        <Form action="/incidents" once>
          <Field name="complaint" label="What is wrong?" placeholder="A complaint or a stack trace" rows={3} required />
          <ProjectField projects={projects} />
          <Field name="repro" label="Command that fails" placeholder="npm test -- checkout" mono />
          <Submit>Investigate</Submit>
        </Form>
      ) : (
        <Form action="/reviews" once>
          <Field name="target" label="What to review" placeholder="A pull request, branch or range" required />
          <Field name="base" label="Base" placeholder="The default branch" mono />
          <ProjectField projects={projects} />
          <Submit>Review</Submit>
        </Form>
      )}
    </Card>
  );
}

export function Welcome() {
  return (
    <Card id="welcome" title="How to begin">
      <p class="lead">A bug ticket goes in, and a pull request with a proven fix comes out.</p>
      <ol class="steps">
        <li>
          <strong>Start an incident</strong>
          <p>
            Describe a bug in the box on this page. With a command that fails while the bug is present, warroom finds
            the commit that broke it and proves a fix, even without a model.
          </p>
        </li>
        <li>
          <strong>Name your project</strong>
          <p>In its repository, write a config and try every part of it. Then restart the daemon there.</p>
          <Code text="warroom init && warroom check" language="sh" />
        </li>
        <li>
          <strong>Add a model</strong>
          <p>
            Set <code>ANTHROPIC_API_KEY</code>, <code>OPENAI_API_KEY</code> or <code>GEMINI_API_KEY</code>, and the{' '}
            <a href="/agents">agents</a> also take on bugs that have no reproduction, and review code.
          </p>
        </li>
      </ol>
    </Card>
  );
}
