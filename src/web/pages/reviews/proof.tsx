import type { ChangeProof } from '../../../domain/change-proof.ts';
import { listsOf } from '../../../render/change-proof.ts';
import { State } from '../../components/badge.tsx';
import { Card, Fold, TitledList } from '../../components/blocks.tsx';
import { Sentence } from '../../text/markdown.tsx';
import { FLAG_TONES, SideBySide } from '../incidents/proof.tsx';

const MAX_ITEMS = 30;

export function ChangeProofCard({ proof }: { proof: ChangeProof }) {
  return (
    <Card id="proof" title="Proof" aside={<State name={proof.outcome} />}>
      <p>
        <Sentence text={proof.summary} />
      </p>
      {proof.flags.map(({ level, rule, detail }) => (
        <p class={`callout ${FLAG_TONES[level]}`}>
          <strong>{rule}: </strong>
          <Sentence text={detail} />
        </p>
      ))}
      {listsOf(proof).map(([, heading, items]) => (
        <TitledList title={heading} items={items.slice(0, MAX_ITEMS).map((item) => <code>{item}</code>)} />
      ))}
      {proof.before && (
        <Fold title="The change's tests, without the rest of it and with it">
          <SideBySide runs={proof} path="" of="the change" />
        </Fold>
      )}
    </Card>
  );
}
