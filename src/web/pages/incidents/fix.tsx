import type { CaseFile } from '../../../domain/case-file.ts';
import { shortSha } from '../../../domain/text.ts';
import { fixSummaryOf, verifyPlanOf } from '../../../render/facts.ts';
import { Card, TitledList } from '../../components/blocks.tsx';
import { Diff } from '../../text/diff.tsx';
import { Markdown, Sentence } from '../../text/markdown.tsx';

const sentences = (texts: string[] = []) => texts.map((text) => <Sentence text={text} />);

export function Fix({ file }: { file: CaseFile }) {
  const { proof } = file;
  if (!proof?.diff) return null;
  return (
    <Card id="fix" title="Fix" aside={`Applies at ${shortSha(proof.base)}`}>
      <Markdown text={fixSummaryOf(file)} />
      <Diff diff={proof.diff} />
    </Card>
  );
}

export function Reasoning({ file }: { file: CaseFile }) {
  const { judgement, synthesis } = file;
  if (!judgement) return null;
  return (
    <Card id="reasoning" title="Reasoning" aside={`Decided by the ${judgement.decidedBy}`}>
      <Markdown text={judgement.reasoning} />
      <TitledList title="Condition" items={sentences(judgement.condition ? [judgement.condition] : [])} />
      <TitledList title="Objections" items={sentences(judgement.objections)} />
      <TitledList title="Open questions" items={sentences(synthesis?.openQuestions)} />
      <TitledList title="Verify plan" items={sentences(verifyPlanOf(file))} />
    </Card>
  );
}
