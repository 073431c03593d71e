import type { Child } from 'hono/jsx';
import type { CaseFile } from '../../../domain/case-file.ts';
import { type RunResult, succeeded } from '../../../domain/command.ts';
import type { TestComparison } from '../../../domain/proof.ts';
import { describeReproduction } from '../../../domain/reproduction.ts';
import { ranUnsandboxed } from '../../../render/facts.ts';
import { State } from '../../components/badge.tsx';
import { Card, Fold, TitledList } from '../../components/blocks.tsx';
import { Icon } from '../../components/icon.tsx';
import { duration, sentenceCase } from '../../format.ts';
import { incidentPath } from '../../paths.ts';
import { Code, Output } from '../../text/code.tsx';
import { Sentence } from '../../text/markdown.tsx';

export const FLAG_TONES = { refuse: 'bad', review: 'warn', note: 'quiet' };
const MAX_TEST_NAMES = 30;

function ending({ outcome, exitCode, durationMs }: RunResult): string {
  if (outcome === 'refused') return 'not run';
  return `${outcome === 'exited' ? `exit code ${exitCode}` : 'timed out'}, ${duration(durationMs)}`;
}

export function RunFigure({ title, run, children }: { title: string; run: RunResult; children?: Child }) {
  const tone = succeeded(run) ? 'good' : run.outcome === 'exited' ? 'bad' : 'warn';
  return (
    <figure class={`run ${tone}`}>
      <figcaption>
        <Icon name={tone} />
        <strong>{title}</strong>
        <span class="meta">{ending(run)}</span>
      </figcaption>
      {children}
      {run.output.trim() ? <Output text={run.output} /> : <p class="muted">No output.</p>}
    </figure>
  );
}

type Runs = Record<'before' | 'after', (RunResult & { screenshot?: string }) | null>;

export function SideBySide({ runs, path, of = 'the fix' }: { runs: Runs; path: string; of?: string }) {
  const sides = (['before', 'after'] as const).map((moment) => {
    const run = runs[moment];
    const shot = `${path}/screenshots/${moment}`;
    return (
      run && (
        <RunFigure title={`${sentenceCase(moment)} ${of}`} run={run}>
          {run.screenshot && (
            <a href={shot}>
              <img class="shot" src={shot} alt={`The page ${moment} ${of}`} />
            </a>
          )}
        </RunFigure>
      )
    );
  });
  return <div class="pair">{sides}</div>;
}

function Tests({ tests, path }: { tests: TestComparison; path: string }) {
  const names = (list: string[]) => list.slice(0, MAX_TEST_NAMES).map((name) => <code>{name}</code>);
  const title = (
    <>
      Tests <code>{tests.command.line}</code>
      <span class="meta">compared {tests.comparedBy === 'name' ? 'test by test' : 'by exit code only'}</span>
    </>
  );
  return (
    <Fold title={title} open={tests.newFailures.length > 0}>
      <TitledList title="Newly failing" items={names(tests.newFailures)} />
      <TitledList title="Failing without the fix" items={names(tests.alreadyFailing)} />
      <TitledList title="Flaky, and so not counted" items={names(tests.flaky)} />
      <SideBySide runs={tests} path={path} />
    </Fold>
  );
}

export function Proof({ file: { proof, incident } }: { file: CaseFile }) {
  if (!proof) return null;
  const { reproduction, tests, flags } = proof;
  const path = incidentPath(incident.id);
  return (
    <Card id="proof" title="Proof" aside={<State name={proof.outcome} />}>
      <p>
        <Sentence text={proof.summary} />
      </p>
      {ranUnsandboxed(proof) && <p class="callout warn">These runs were not sandboxed.</p>}
      {flags.map(({ level, rule, detail }) => (
        <p class={`callout ${FLAG_TONES[level]}`}>
          <strong>{rule}: </strong>
          <Sentence text={detail} />
        </p>
      ))}
      {reproduction && <Code text={describeReproduction(reproduction)} language="sh" />}
      {(proof.before || proof.after) && <SideBySide runs={proof} path={path} />}
      {tests && <Tests tests={tests} path={path} />}
      {reproduction && (
        <p class="muted">
          <code>warroom verify {incident.id}</code> runs this proof again.
        </p>
      )}
    </Card>
  );
}
